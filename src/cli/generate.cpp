// `phstudy generate`: devices from families of circuits.
#include <fmt/format.h>

#include <memory>

#include "cli/commands.hpp"
#include "generate/family.hpp"
#include "study/config/family_file.hpp"

namespace phstudy {
namespace {

void print_families() {
  for (const Family& family : families()) {
    const FrequencySweep& sweep = family.sweep;
    fmt::print("{}\n  {}.\n  By default {} at {} {} samples from {:g} to {:g} Hz.\n", family.name,
               family.description, name_of(family.parameter), sweep.samples,
               sweep.logarithmic ? "log" : "linear", sweep.from_hz, sweep.to_hz);
    for (const Knob& knob : family.knobs)
      fmt::print("    {:<20} {:<8g} {}\n", knob.name, knob.usual, knob.meaning);
    fmt::print("\n");
  }
}

}  // namespace

Command add_generate_command(CLI::App& app) {
  struct Arguments {
    std::string families, output;
    std::int64_t seed = 0;
    bool force = false, list = false;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* command =
      app.add_subcommand("generate", "Write a device file from parametrised families of circuits");
  auto* file =
      command->add_option("families", arguments->families, "The family file")->type_name("FAMILIES.yaml");
  auto* output =
      command->add_option("-o,--output", arguments->output, "The device file to write")->type_name("FILE.h5");
  file->needs(output);
  const auto* seed = command->add_option("--seed", arguments->seed, "In place of the file's seed")
                         ->check(CLI::NonNegativeNumber);
  command->add_flag("--force", arguments->force, "Replace an output that phstudy generate did not write");
  command->add_flag("--list", arguments->list, "Print the families, their parameters and the defaults")
      ->excludes(file);
  command->footer(R"(A family file that makes 2 x 10 devices:
  devices:
    - family: rlc_ladder
      parameters: {nodes: [4, 8], inductance: {normal: [2.5e-9, 1.0e-10]}}
      draws: 10
      sweep: {from: 10 MHz, to: 8 GHz, samples: 400, spacing: linear}
      noise: 1.0e-3
Examples:
  phstudy generate --list
  phstudy generate ladders.yaml --output ladders.h5)");

  return {command, [=] {
            if (arguments->list) {
              print_families();
              return ExitCode::success;
            }
            if (file->count() == 0) throw std::runtime_error("give a family file and --output, or --list");
            GenerateOptions options{std::nullopt, arguments->force};
            if (seed->count() > 0) options.seed = arguments->seed;
            const std::size_t count = generate_device_file(arguments->families, arguments->output, options);
            fmt::print("Wrote {} device{} to {}\n", count, count == 1 ? "" : "s", arguments->output);
            return ExitCode::success;
          }};
}

}  // namespace phstudy
