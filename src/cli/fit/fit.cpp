// `phstudy fit`: a study that is stated by flags.
#include <fmt/format.h>

#include <map>
#include <memory>

#include "cli/fit/fit_output.hpp"
#include "io/files/text.hpp"
#include "study/config/bands.hpp"
#include "study/config/study_file.hpp"

namespace phstudy {
namespace {

/// By study key; empty where the flag was not given.
using FlagTexts = std::map<std::string_view, std::string>;

struct FitArguments {
  InputFlags inputs;
  FlagTexts band, settings;
  std::vector<std::string> over, group_by;
  std::string degree = "auto";
  bool exact_dc = false, report = false;
  StudyFlags study;
  RunFlags run;
};

/// One value, or FROM:TO:STEP.
YamlValue value_or_range(const std::string& text, const std::string& flag) {
  const std::vector<std::string> numbers = split(text, ':');
  const auto scalar = [&](const std::string& word) { return YamlValue::scalar(word, flag); };
  if (numbers.size() == 1) return scalar(text);
  if (numbers.size() != 3) scalar(text).fail(quote(text) + " is not FROM:TO:STEP, such as 10:60:10");
  return YamlValue::map(
      {{"from", scalar(numbers[0])}, {"to", scalar(numbers[1])}, {"step", scalar(numbers[2])}}, flag);
}

/// What the flag's text would be in a study file.
YamlValue setting_from_flag(const FitKey& key, const std::string& text) {
  const std::string flag = flag_of_option(key.name);
  if (text.starts_with('[') || text.starts_with('{')) return YamlValue::parse(text, flag);
  std::vector<YamlValue> values;
  for (const std::string& item : split(text, ',')) values.push_back(value_or_range(item, flag));
  return values.size() == 1 ? values.front() : YamlValue::list(values);
}

std::vector<StudyBand> bands_from_flags(const FlagTexts& texts, const Sweep& settings) {
  std::vector<std::pair<std::string, YamlValue>> entries;
  for (const auto& [key, text] : texts) {
    if (!text.empty()) entries.emplace_back(key, YamlValue::scalar(text, flag_of_option(key)));
  }
  entries.emplace_back("name", YamlValue::scalar(entries.empty() ? Band().name : "band", ""));
  return read_bands(YamlValue::map(std::move(entries), ""), settings);
}

YamlValue names_from_flag(const std::vector<std::string>& uses, const std::string& flag) {
  std::vector<YamlValue> names;
  for (const std::string& use : uses) {
    for (const std::string& name : split(use, ',')) names.push_back(YamlValue::scalar(name, flag));
  }
  return YamlValue::list(std::move(names));
}

ParametricRequest parametric_from_flags(const FitArguments& arguments) {
  return read_parametric_request(
      YamlValue::map({{"over", names_from_flag(arguments.over, "--over")},
                      {"group_by", names_from_flag(arguments.group_by, "--group-by")},
                      {"degree", YamlValue::scalar(arguments.degree, "--degree")}},
                     ""));
}

Study study_from_flags(const FitArguments& arguments) {
  Study study;
  study.name = "fit";
  study.report = arguments.report;
  arguments.inputs.apply_to(study);
  Sweep settings;
  for (const FitKey& key : fit_keys()) {
    const std::string text =
        key.name == "exact_dc" && arguments.exact_dc ? "true" : arguments.settings.at(key.name);
    if (!text.empty()) settings.set(key, setting_from_flag(key, text));
  }
  study.bands = bands_from_flags(arguments.band, settings);
  check_combinations(study, "the fit settings");
  if (!arguments.over.empty()) study.parametric = parametric_from_flags(arguments);
  arguments.study.apply_to(study);
  return study;
}

void add_band_flags(CLI::App& command, FlagTexts& texts) {
  const auto add = [&](std::string_view key, const std::string& type, const std::string& help) {
    command.add_option(flag_of_option(key), texts[key], help)->type_name(type)->group("Band");
  };
  add("from", "FREQUENCY", "Fit only the samples from here on, such as 10MHz");
  add("to", "FREQUENCY", "Fit only the samples up to here, such as 2GHz");
  add("split", "N", "Split that span into N bands, with a model for each");
  add("spacing", "linear|log", "How to split it (default: linear)");
}

std::string placeholder_for(const FitKey& key) {
  if (key.type == FitKey::Type::word) return fmt::format("{}", fmt::join(key.words, "|"));
  return key.type == FitKey::Type::whole ? "N" : key.type == FitKey::Type::matrix ? "MATRIX" : "NUMBER";
}

void add_setting_flags(CLI::App& command, FitArguments& arguments) {
  for (const FitKey& key : fit_keys()) {
    std::string& text = arguments.settings[key.name];
    const std::string flag = flag_of_option(key.name), help(key.help);
    CLI::Option* option = key.name == "exact_dc"
                              ? command.add_flag(flag, arguments.exact_dc, help)
                              : command.add_option(flag, text, help)->type_name(placeholder_for(key));
    option->group("Fit settings (to sweep one, give 10,20,40 or FROM:TO:STEP)");
  }
}

void add_parametric_flags(CLI::App& command, FitArguments& arguments) {
  const auto add = [&](const std::string& flag, auto& target, const std::string& type,
                       const std::string& help) {
    return command.add_option(flag, target, help)
        ->type_name(type)
        ->allow_extra_args(false)
        ->group("One model over device parameters");
  };
  CLI::Option* over =
      add("--over", arguments.over, "P1,P2", "Also fit one model over these 1 to 4 parameters");
  add("--group-by", arguments.group_by, "P1,P2", "One such model for each value of these parameters")
      ->needs(over);
  add("--degree", arguments.degree, "N", "Degree of its polynomials, or auto")->needs(over);
}

}  // namespace

Command add_fit_command(CLI::App& app) {
  const auto arguments = std::make_shared<FitArguments>();
  CLI::App* command = app.add_subcommand("fit", "Fit a passive model to each device, with no study file");
  arguments->study.add_to(*command);
  command->get_option("--output")
      ->required()
      ->description(
          "The results file (.h5). For a name such as m.cir, m.s2p, m.mat or m.html, that export or report, "
          "with the results beside it");
  command->add_flag("--report", arguments->report, "Also write the HTML report, beside the output");
  arguments->run.add_to(*command);
  add_band_flags(*command, arguments->band);
  add_setting_flags(*command, *arguments);
  add_parametric_flags(*command, *arguments);
  arguments->inputs.add_to(*command);
  command->footer(
      "Examples:\n"
      "  phstudy fit filter.s2p --output filter.cir\n"
      "  phstudy fit filter.s2p --output pass.cir --from 10MHz --to 2GHz\n"
      "  phstudy fit filter.s2p --output orders.h5 --order 10:60:10\n"
      "  phstudy fit vendor/*.s2p --output models.h5 --target-error 0.5dB --report\n"
      "  mpirun -n 8 phstudy fit devices.h5 --output models.h5 --target-error 1e-3");
  const auto action = [arguments] {
    return fit_to_output(study_from_flags(*arguments), arguments->study, arguments->run);
  };
  return {command, action, true};
}

}  // namespace phstudy
