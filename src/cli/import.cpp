#include <fmt/format.h>

#include <set>

#include "cli/commands.hpp"
#include "cli/import_options.hpp"
#include "io/files/text.hpp"
#include "io/inputs/device_file.hpp"
#include "io/inputs/inputs.hpp"

namespace phstudy {
namespace {

struct ImportArguments {
  std::vector<std::string> inputs;
  std::string output;
  bool force = false;
  InputOptions options;
};

constexpr std::string_view import_mark = "phstudy import";

bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code missing;
  return std::filesystem::equivalent(a, b, missing);
}

/// Each file once, with folders opened.
std::vector<std::filesystem::path> files_to_import(const ImportArguments& arguments) {
  std::vector<std::filesystem::path> files;
  std::set<std::filesystem::path> seen;
  const auto add = [&](const std::filesystem::path& file) {
    if (seen.insert(std::filesystem::absolute(file).lexically_normal()).second) files.push_back(file);
  };
  for (const std::string& input : arguments.inputs) {
    std::error_code error;
    if (!exists(std::filesystem::symlink_status(input, error))) {
      throw std::runtime_error(fmt::format("{}: {}", printable(input), error.message()));
    }
    if (!std::filesystem::is_directory(input, error)) {
      add(input);
      continue;
    }
    auto found = device_files_in(input);
    if (is_marked_device_file(arguments.output, import_mark)) {
      std::erase_if(found, [&](const auto& file) { return is_same_file(file, arguments.output); });
    }
    if (found.empty()) {
      throw std::runtime_error(fmt::format(
          "{}: the folder holds no Touchstone, CSV, instrument or device files", printable(input)));
    }
    for (const auto& file : found) add(file);
  }
  return files;
}

void check_import_output(const ImportArguments& arguments, const std::vector<std::filesystem::path>& files) {
  const std::filesystem::path output = arguments.output;
  if (!std::filesystem::is_regular_file(output)) return;
  const auto is_output = [&](const auto& file) { return is_same_file(file, output); };
  if (std::any_of(files.begin(), files.end(), is_output) || is_output(arguments.options.parameter_table)) {
    throw std::runtime_error(
        fmt::format("{}: the output is also an input; choose another name", arguments.output));
  }
  if (!arguments.force && std::filesystem::file_size(output) > 0 &&
      !is_marked_device_file(output, import_mark)) {
    throw std::runtime_error(
        fmt::format("{}: exists and was not written by phstudy import; choose another name, or add --force",
                    arguments.output));
  }
}

ExitCode import_devices(const ImportArguments& arguments) {
  const auto files = files_to_import(arguments);
  check_import_output(arguments, files);
  if (const auto folder = std::filesystem::path(arguments.output).parent_path(); !folder.empty()) {
    std::error_code reported_below;
    std::filesystem::create_directories(folder, reported_below);
  }
  DeviceFileWriter writer(arguments.output);
  writer.mark(import_mark);

  std::vector<DeviceListing> listings;
  for (const auto& file : files) {
    visit_devices(file, arguments.options, 0, 1, [&](DeviceListing&& listing, const FrequencyResponse*) {
      listings.push_back(std::move(listing));
    });
  }
  const auto warn = [](const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) fmt::print(stderr, "phstudy: warning: {}\n", warning);
  };
  warn(complete_listings(listings, arguments.options));

  DeviceLoader loader(arguments.options);
  std::size_t written = 0;
  for (const DeviceListing& listing : listings) {
    Device device;
    try {
      device = loader.load(listing);
    } catch (const std::runtime_error& error) {
      fmt::print(stderr, "phstudy: error: {}\n", error.what());
      continue;
    }
    warn(listing.warnings);
    const Parameter parameter = device.response.parameter;
    writer.add(std::move(device));
    ++written;
    fmt::print("{}: {}-port {}, {} {}, {:g} to {:g} Hz\n", listing.name, listing.ports, name_of(parameter),
               listing.samples, listing.samples == 1 ? "sample" : "samples", listing.lowest_hz,
               listing.highest_hz);
  }
  if (written == 0)
    throw std::runtime_error(fmt::format("no device could be read, so {} is not written", arguments.output));
  writer.commit();
  fmt::print("Wrote {} of {} devices to {}\n", written, listings.size(), arguments.output);
  return written == listings.size() ? ExitCode::success : ExitCode::some_failed;
}

}  // namespace

CLI::Option* add_input_flag(CLI::App& command, InputOptions& options, std::string_view key,
                            std::string_view help) {
  const std::string flag = flag_of_option(key);
  const auto set = [&options, name = std::string(key), flag](const std::string& value) {
    try {
      set_input_option(options, name, value);
    } catch (const std::invalid_argument& error) {
      throw CLI::ValidationError(flag, error.what());
    }
  };
  return command.add_option_function<std::string>(flag, set, std::string(help));
}

void add_input_flags(CLI::App& command, InputOptions& options) {
  for (const InputOptionKey& known : input_option_keys) {
    add_input_flag(command, options, known.key, known.help)
        ->type_name(known.choices.empty() ? "VALUE" : std::string(known.choices))
        ->group("Input files");
  }
}

Command add_import_command(CLI::App& app) {
  const auto arguments = std::make_shared<ImportArguments>();
  CLI::App* command = app.add_subcommand("import", "Write input files of any format as one HDF5 device file");
  command
      ->add_option("inputs", arguments->inputs,
                   "Files, or folders of them; a device is named by its file's stem")
      ->required();
  command->add_option("-o,--output", arguments->output, "The device file to write")
      ->required()
      ->type_name("FILE");
  command->add_flag("--force", arguments->force, "Replace an output that phstudy import did not write");
  add_input_flags(*command, arguments->options);
  command->footer(
      "Examples:\n"
      "  phstudy import vendor/*.s2p --name-pattern '{part}_{temperature}C' -o devices.h5\n"
      "  phstudy import rail.s2p --measured-as shunt-through -o rail.h5\n"
      "Exit status: 0 all devices were written; 1 some could not be read, and the rest were written;\n"
      "2 nothing was written.");
  return {command, [arguments] { return import_devices(*arguments); }};
}

}  // namespace phstudy
