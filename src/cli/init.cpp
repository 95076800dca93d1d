// `phstudy init`: starts a study file from the inputs at hand.
#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "cli/study_flags.hpp"
#include "io/files/atomic_file.hpp"
#include "io/files/text.hpp"
#include "io/inputs/inputs.hpp"
#include "study/config/input_files.hpp"
#include "study/config/study_file.hpp"
#include "study/config/study_template.hpp"

namespace phstudy {
namespace {

/// Enough to show a missing input option; `check` reads them all.
constexpr std::size_t most_files_previewed = 20;

struct InitArguments {
  std::string output = "study.yaml";
  bool force = false;
  InputFlags inputs;
};

/// Beside the program's own folder, where it is both built and installed. Empty if it is not there.
std::filesystem::path installed_schema() {
  std::error_code ignored;
  const auto prefix = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path().parent_path();
  const auto schema = prefix / "share/phstudy/configs/study.schema.json";
  return exists(schema, ignored) ? schema : "";
}

InputPreview preview_inputs(const std::vector<InputFile>& files, const InputOptions& options) {
  InputPreview preview{.files = files.size(), .files_read = std::min(files.size(), most_files_previewed)};
  std::vector<DeviceListing> devices;
  const auto keep = [&](DeviceListing&& device, const FrequencyResponse*) {
    devices.push_back(std::move(device));
  };
  for (std::size_t k = 0; k < preview.files_read; ++k) visit_devices(files[k].path, options, 0, 1, keep);
  // Its warnings are about all the inputs, of which these may be a part.
  complete_listings(devices, options);
  std::vector<std::string> errors;
  for (const DeviceListing& device : devices) {
    if (!device.error.empty()) {
      errors.push_back(device.error);
      continue;
    }
    ++preview.devices;
    preview.lowest_hz = std::min(preview.lowest_hz, device.lowest_hz);
    preview.highest_hz = std::max(preview.highest_hz, device.highest_hz);
    preview.shared_from_hz = std::max(preview.shared_from_hz, device.lowest_hz);
    preview.shared_to_hz = std::min(preview.shared_to_hz, device.highest_hz);
    for (const auto& [name, value] : device.parameters) {
      if (std::holds_alternative<double>(value)) preview.numeric_parameters.insert(name);
    }
  }
  tell_warnings(errors);
  return preview;
}

void require_replaceable_study(const InitArguments& arguments, const Study& study) {
  const std::filesystem::path file = arguments.output;
  if (!exists(file)) return;
  if (!arguments.force) {
    throw std::runtime_error(
        fmt::format("{}: it exists; choose another name with --output, or add --force", file.string()));
  }
  // Throws if the file is one of the inputs.
  Study replacing = study;
  replacing.output = file;
  find_input_files(replacing);
}

ExitCode start_study(const InitArguments& arguments) {
  Study study;
  arguments.inputs.apply_to(study);
  const bool to_terminal = arguments.output == "-";
  if (!to_terminal) require_replaceable_study(arguments, study);
  const InputPreview preview = preview_inputs(find_input_files(study), study.input_options);
  const std::filesystem::path file = to_terminal ? InitArguments().output : arguments.output;
  const std::string text = study_template(study, file, preview, installed_schema());
  // A file's name may hold what a study cannot.
  parse_study(text, file);
  if (to_terminal) {
    fmt::print("{}", text);
  } else {
    if (file.has_parent_path()) create_directories(file.parent_path());
    write_file_atomically(file, text);
    fmt::print("Wrote {}, for {}. Edit it, and then give it to 'phstudy check' and 'phstudy run'.\n",
               printable(arguments.output), counted(preview.files, "input file"));
  }
  return ExitCode::success;
}

}  // namespace

Command add_init_command(CLI::App& app) {
  const auto arguments = std::make_shared<InitArguments>();
  CLI::App* command = app.add_subcommand("init", "Write a commented study file to start from");
  command->add_option("-o,--output", arguments->output, "The study file to write, or - to print it")
      ->type_name("FILE")
      ->capture_default_str();
  command->add_flag("--force", arguments->force, "Replace that file if it exists");
  arguments->inputs.add_to(*command);
  command->footer(
      "Examples:\n"
      "  phstudy init vendor/*.s2p\n"
      "  phstudy init vendor/ --name-pattern '{part}_{temperature}C' -o lots.yaml");
  return {command, [arguments] { return start_study(*arguments); }};
}

}  // namespace phstudy
