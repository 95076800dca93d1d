#include "study/config/study_template.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <utility>

#include "io/files/text.hpp"
#include "io/results/summary_columns.hpp"
#include "study/config/input_files.hpp"

namespace phstudy {
namespace {

/// More files than this are better named by a pattern.
constexpr std::size_t most_listed_files = 3;

std::string path_from_study(const std::filesystem::path& path, const std::filesystem::path& study_file) {
  if (path.is_absolute() || !study_file.has_parent_path()) return yaml_quoted(path.string());
  // Only the study's folder is resolved: a link that is an input names its device.
  const auto folder = weakly_canonical(absolute(study_file).parent_path());
  return yaml_quoted((std::filesystem::current_path().lexically_relative(folder) / path).string());
}

std::string sibling_pattern(const std::filesystem::path& file) {
  return (file.parent_path() / ("*" + file.extension().string())).string();
}

/// Puts back the patterns that the shell expanded, wherever one names exactly the files given.
std::vector<std::string> input_patterns(const Study& study) {
  std::map<std::string, std::set<std::string>> siblings;
  for (const StudyInput& input : study.inputs) {
    std::error_code ignored;
    if (std::filesystem::is_regular_file(input.pattern, ignored))
      siblings[sibling_pattern(input.pattern)].insert(input.pattern);
  }
  std::vector<std::string> patterns;
  std::set<std::string> covered;
  for (const auto& [pattern, files] : siblings) {
    if (files.size() <= most_listed_files) continue;
    Study trial;
    trial.inputs.push_back({pattern, {}, ""});
    std::set<std::string> matches;
    for (const InputFile& match : find_input_files(trial)) matches.insert(match.path.string());
    if (matches != files) continue;
    patterns.push_back(pattern);
    covered.merge(matches);
  }
  for (const StudyInput& input : study.inputs) {
    if (covered.insert(input.pattern).second) patterns.push_back(input.pattern);
  }
  return patterns;
}

std::string rounded_frequency(double hertz) {
  const char* prefixes[] = {"", "k", "M", "G", "T"};
  std::size_t step = 0;
  for (; hertz >= 1e3 && step + 1 < std::size(prefixes); ++step) hertz /= 1e3;
  return fmt::format("{:.4g} {}Hz", hertz, prefixes[step]);
}

/// `text` as indented lines of comment.
std::string explained(std::string_view text) {
  std::string lines, line = "  ##";
  for (std::string_view word = take_word(text); !word.empty(); word = take_word(text)) {
    if (line.size() + word.size() >= 100) lines += std::exchange(line, "  ##    ") + "\n";
    line += fmt::format(" {}", word);
  }
  return lines + line + "\n";
}

std::string inputs_section(const Study& study, const std::filesystem::path& file,
                           const InputPreview& preview) {
  std::string text = "## Files, folders or patterns, relative to this file.\n";
  if (preview.devices > 0) {
    text += fmt::format(
        "## Devices in {}: {}, from {} to {}.\n",
        preview.files_read < preview.files ? fmt::format("the first {} files", preview.files_read) : "them",
        preview.devices, rounded_frequency(preview.lowest_hz), rounded_frequency(preview.highest_hz));
  }
  text += "inputs:\n";
  for (const std::string& pattern : input_patterns(study))
    text += fmt::format("  - {}\n", path_from_study(pattern, file));
  text += "\n## What the files leave unsaid, and where device parameters come from.\ninput_options:\n";
  for (const auto& [key, value] : study.input_option_texts)
    text += fmt::format("  {}: {}\n", key,
                        key == "parameter_table" ? path_from_study(value, file) : yaml_quoted(value));
  for (const InputOptionKey& option : input_option_keys)
    text += explained(fmt::format("{} - {}", option.key, option.help));
  return text;
}

std::string bands_section(const InputPreview& preview) {
  const bool overlap = preview.devices > 0 && preview.shared_from_hz < preview.shared_to_hz;
  const double low = overlap ? preview.shared_from_hz : 1e8, high = overlap ? preview.shared_to_hz : 1e9;
  return fmt::format(R"(
## Every device gets a model for each band. A narrower band needs fewer states. A band
## fails for a device with no samples in it; "devices: [NAME, ...]" gives it to some only.
bands:
  - {{name: full}}
  # - {{name: middle, from: {}, to: {}}}
  # - {{name: part, from: {}, to: {}, split: 3}}
)",
                     rounded_frequency(std::lerp(low, high, 0.25)),
                     rounded_frequency(std::lerp(low, high, 0.75)), rounded_frequency(low),
                     rounded_frequency(high));
}

std::string fit_section() {
  std::string text = R"(
## These are the defaults. A list such as [10, 20], or a range such as {from: 10, to: 60, step: 10},
## sweeps a setting: each value gives a model of its own.
fit:
)";
  for (const FitKey& key : fit_keys())
    text += fmt::format("{}  # {}: {}\n", explained(key.help), key.name, value_text(key.value_in({})));
  return text + explained("Spans that count more or less, such as [{from: 1 GHz, to: 2 GHz, weight: 10}]") +
         "  # weights: []\n";
}

std::string parametric_section(const InputPreview& preview) {
  return fmt::format(
      "\n## One more model, passive at every value of 1 to 4 numeric device parameters.\n"
      "# parametric: {{over: [{}]}}\n",
      preview.numeric_parameters.empty() ? "temperature" : yaml_quoted(*preview.numeric_parameters.begin()));
}

}  // namespace

std::string study_template(const Study& study, const std::filesystem::path& file, const InputPreview& preview,
                           const std::filesystem::path& schema) {
  const std::string name = printable(file.stem().string());
  std::string text =
      schema.empty() ? "" : fmt::format("# yaml-language-server: $schema={}\n", printable(schema.string()));
  text += fmt::format(
      R"(## A study for 'phstudy check' and 'phstudy run'. To use a key, remove the "# " before it.
name: {}

)",
      yaml_quoted(name));
  text += inputs_section(study, file, preview) + bands_section(preview) + fit_section() +
          parametric_section(preview);
  return text + fmt::format(R"(
## The ranks that share each case, and the memory that a rank may use, such as 4 GB.
# parallel: {{ranks_per_case: auto, memory_per_rank: auto}}
## When to stop a case that goes on.
# case_time_limit: 10 min

## The results, and an HTML report beside them. A later run computes only what has changed.
output: {}
report: true
)",
                            yaml_quoted("results/" + name + ".h5"));
}

}  // namespace phstudy
