#include <algorithm>
#include <map>
#include <memory>

#include "cli/study_flags.hpp"
#include "io/files/text.hpp"
#include "study/config/study_file.hpp"

namespace phstudy {
namespace {

struct FitArguments {
  std::vector<std::string> inputs;
  /// By study key; empty where the flag was not given.
  std::map<std::string_view, std::string> settings, input_options;
  bool exact_dc = false, report = false;
  StudyFlags study;
  RunFlags run;
};

std::string flag_for_key(std::string_view key) {
  std::string flag = "--" + std::string(key);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

YamlValue value_or_sweep(const std::string& text, const std::string& flag) {
  std::vector<YamlValue> values;
  for (const std::string& item : split(text, ',')) values.push_back(YamlValue::scalar(item, flag));
  return values.size() == 1 ? values.front() : YamlValue::list(values);
}

Study study_from_flags(const FitArguments& arguments) {
  Study study;
  study.name = "fit";
  study.report = arguments.report;
  for (const std::string& input : arguments.inputs) study.inputs.push_back({input, {}, ""});
  for (const auto& [key, text] : arguments.input_options) {
    if (!text.empty()) read_input_option(study, key, YamlValue::scalar(text, flag_for_key(key)));
  }
  Sweep& sweep = study.bands.emplace_back().fit;
  for (const FitKey& key : fit_keys()) {
    const std::string text =
        key.name == "exact_dc" && arguments.exact_dc ? "true" : arguments.settings.at(key.name);
    if (!text.empty()) sweep.set(key, value_or_sweep(text, flag_for_key(key.name)));
  }
  check_combinations(study, "the fit settings");
  arguments.study.apply_to(study);
  return study;
}

}  // namespace

Command add_fit_command(CLI::App& app) {
  const auto arguments = std::make_shared<FitArguments>();
  CLI::App* command = app.add_subcommand("fit", "Fit a passive model to each device, with no study file");
  command
      ->add_option("INPUT", arguments->inputs,
                   "Touchstone, CSV or HDF5 device files, folders of them, or patterns")
      ->required()
      ->type_name("");
  arguments->study.add_to(*command);
  command->get_option("--output")->required();
  command->add_flag("--report", arguments->report, "Also write the HTML report, beside the output");
  arguments->run.add_to(*command);
  for (const FitKey& key : fit_keys()) {
    std::string& text = arguments->settings[key.name];
    CLI::Option* option =
        key.name == "exact_dc"
            ? command->add_flag("--exact-dc", arguments->exact_dc, std::string(key.help))
            : command->add_option(flag_for_key(key.name), text, std::string(key.help))->type_name("VALUE");
    option->group("Fit settings (values with commas between them are swept)");
  }
  for (const InputOptionKey& option : input_option_keys) {
    command
        ->add_option(flag_for_key(option.key), arguments->input_options[option.key], std::string(option.help))
        ->type_name("VALUE")
        ->group("Touchstone and CSV files");
  }
  command->footer(
      "Examples:\n"
      "  phstudy fit vendor/*.s2p --output models.h5\n"
      "  mpirun -n 8 phstudy fit devices.h5 --output models.h5 --target-error 1e-3\n"
      "  phstudy fit filter.s2p --output orders.h5 --order 10,20,40");
  const auto action = [arguments] {
    return run_and_print(study_from_flags(*arguments), arguments->study, arguments->run);
  };
  return {command, action, true};
}

}  // namespace phstudy
