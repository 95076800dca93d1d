#include "study/config/input_files.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <map>
#include <span>

#include "io/files/text.hpp"
#include "io/inputs/inputs.hpp"
#include "io/results/results_file.hpp"

namespace phstudy {
namespace {

using Paths = std::vector<std::filesystem::path>;

/// A dangling link counts: it is reported as its own broken device.
bool is_there(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(std::filesystem::symlink_status(path, ignored));
}

bool is_folder(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_directory(path, ignored);
}

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code ignored;
  return !b.empty() && std::filesystem::equivalent(a, b, ignored);
}

/// Sorted; empty if `folder` is none. A folder that cannot be read is an error, or its devices would be
/// silently missing.
Paths entries_matching(const std::filesystem::path& folder, const char* pattern) {
  Paths found;
  const auto listed = folder.empty() ? std::filesystem::path(".") : folder;
  if (!is_folder(listed)) return found;
  for (const auto& entry : std::filesystem::directory_iterator(listed)) {
    const auto name = entry.path().filename();
    if (fnmatch(pattern, name.c_str(), FNM_PERIOD) == 0) found.push_back(folder / name);
  }
  std::ranges::sort(found);
  return found;
}

void expand_steps(const std::filesystem::path& base, std::span<const std::filesystem::path> steps,
                  Paths& found) {
  if (steps.empty()) {
    found.push_back(base);
  } else if (steps.front() == "**") {
    const std::filesystem::path everything = "*";
    expand_steps(base, steps.size() > 1 ? steps.subspan(1) : std::span(&everything, 1), found);
    for (const auto& entry : entries_matching(base, "*")) {
      if (is_folder(entry) && !std::filesystem::is_symlink(entry)) expand_steps(entry, steps, found);
    }
  } else if (is_there(base / steps.front())) {
    expand_steps(base / steps.front(), steps.subspan(1), found);
  } else {
    for (const auto& entry : entries_matching(base, steps.front().c_str()))
      expand_steps(entry, steps.subspan(1), found);
  }
}

Paths files_named_by(const Study& study, const std::string& pattern) {
  const std::filesystem::path path = pattern;
  Paths found;
  if (is_folder(study.folder / path)) {
    found = device_files_in(study.folder / path);
  } else {
    expand_steps(study.folder, Paths(path.begin(), path.end()), found);
  }
  std::erase_if(found, is_folder);
  return found;
}

/// A pattern such as *.h5 comes to match what the study wrote itself.
bool is_written_or_consulted(const Study& study, const std::filesystem::path& file) {
  if (same_file(file, study.output)) {
    if (is_results_file(file)) return true;
    throw std::runtime_error(
        fmt::format("{}: the output is also an input; choose another output", file.string()));
  }
  return same_file(file, study.input_options.parameter_table) || same_file(file, study.file) ||
         (!study.generate.empty() && same_file(file, generated_devices_path(study))) ||
         (study.report && same_file(file, report_path(study)));
}

}  // namespace

std::filesystem::path generated_devices_path(const Study& study) {
  return std::filesystem::path(study.output).replace_extension(".devices.h5");
}

std::filesystem::path report_path(const Study& study) {
  return study.output.extension() == ".html" ? std::filesystem::path(study.output.string() + ".html")
                                             : std::filesystem::path(study.output).replace_extension(".html");
}

bool matches_any(const DevicePatterns& patterns, const std::string& name) {
  return patterns.empty() || std::ranges::any_of(patterns, [&](const std::string& pattern) {
           return pattern == name || fnmatch(pattern.c_str(), name.c_str(), 0) == 0;
         });
}

std::vector<InputFile> find_input_files(const Study& study) {
  for (const auto& consulted : {study.file, study.generate, study.input_options.parameter_table}) {
    if (!same_file(study.output, consulted)) continue;
    throw std::runtime_error(
        fmt::format("{}: the output is also an input; choose another output", consulted.string()));
  }
  std::vector<InputFile> files;
  std::map<std::string, std::size_t> index_of_path;
  for (std::size_t index = 0; index < study.inputs.size(); ++index) {
    const StudyInput& input = study.inputs[index];
    Paths found = files_named_by(study, input.pattern);
    const bool matched = !found.empty();
    std::erase_if(found, [&](const auto& file) { return is_written_or_consulted(study, file); });
    // The shell has expanded the patterns of a command line, and one of their words may be the results.
    if (found.empty() && !(matched && study.file.empty() && study.inputs.size() > 1)) {
      const auto wanted = std::filesystem::absolute(study.folder / input.pattern);
      throw std::runtime_error(printable(fmt::format(
          "{}{}{} '{}' (looked for {})", input.place, input.place.empty() ? "" : ": inputs: ",
          matched || is_folder(wanted) ? "no device file matches" : "no such file or none matches",
          input.pattern, wanted.string())));
    }
    for (const auto& path : found) {
      const auto key = std::filesystem::absolute(path).lexically_normal().string();
      const std::size_t position = index_of_path.try_emplace(key, files.size()).first->second;
      if (position == files.size()) files.push_back({path, {}});
      files[position].inputs.push_back(index);
    }
  }
  return files;
}

}  // namespace phstudy
