#include "study/config/study_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/files/text.hpp"
#include "study/config/bands.hpp"

namespace phstudy {
namespace {

constexpr int most_ranks_per_case = 1 << 20;

StudyInput read_input(const YamlValue& item) {
  if (!item.is_map()) return {item.text(), {}, item.place()};
  item.allow_keys({"files", "devices"});
  return {item.at("files").text(), read_device_patterns(item), item.place()};
}

void read_input_options(Study& study, const YamlValue& map) {
  std::vector<std::string_view> keys;
  for (const InputOptionKey& option : input_option_keys) keys.push_back(option.key);
  map.allow_keys(keys);
  for (const YamlValue& entry : map.entries()) read_input_option(study, entry.key(), entry);
}

void read_parallel(Study& study, const YamlValue& map) {
  map.allow_keys({"ranks_per_case", "memory_per_rank"});
  if (const YamlValue* ranks = map.find("ranks_per_case")) study.ranks_per_case = read_ranks_per_case(*ranks);
  if (const YamlValue* memory = map.find("memory_per_rank"); memory != nullptr && !memory->is_auto()) {
    study.memory_per_rank = memory->bytes();
    if (*study.memory_per_rank < 1e6) memory->fail("it must be at least 1 MB");
  }
}

std::string absolute_yaml(const std::filesystem::path& path) {
  return yaml_quoted(std::filesystem::absolute(path).string());
}

std::string device_patterns_yaml(const DevicePatterns& patterns) {
  return patterns.empty() ? "" : ", devices: " + yaml_list(patterns);
}

}  // namespace

void read_input_option(Study& study, std::string_view key, const YamlValue& value) {
  std::vector<std::string> items;
  for (const YamlValue& item : value.items()) items.push_back(item.text());
  const std::string text = fmt::format("{}", fmt::join(items, ","));
  try {
    set_input_option(study.input_options, key, text, study.folder);
  } catch (const std::invalid_argument& error) {
    value.fail(error.what());
  }
  study.input_option_texts[std::string(key)] = text;
}

std::optional<int> read_ranks_per_case(const YamlValue& value) {
  if (value.is_auto()) return std::nullopt;
  return static_cast<int>(value.integer(1, most_ranks_per_case));
}

double read_duration(const YamlValue& value) {
  const double seconds = value.seconds();
  if (seconds < 1e-3 || seconds > 3.6e7) value.fail("it must be from 1 ms to 10000 h");
  return seconds;
}

void check_combinations(const Study& study, std::string_view place) {
  double combinations = 0.0;
  for (const StudyBand& band : study.bands) combinations += band.fit.size();
  if (combinations > static_cast<double>(most_combinations)) {
    throw std::runtime_error(
        fmt::format("{}: {} combinations of bands and settings are above the limit of {}", place,
                    combinations, most_combinations));
  }
}

Study parse_study(std::string_view bytes, const std::filesystem::path& file) {
  const YamlValue root = YamlValue::parse(bytes, file);
  root.allow_keys({"name", "inputs", "input_options", "generate", "bands", "fit", "parametric", "parallel",
                   "case_time_limit", "save_every", "output", "report"});
  Study study;
  study.file = file;
  study.folder = file.parent_path();
  const YamlValue* name = root.find("name");
  study.name = name != nullptr ? read_name(*name, "/") : printable(file.stem().string());

  if (const YamlValue* generate = root.find("generate")) study.generate = study.folder / generate->text();
  if (study.generate.empty() || root.find("inputs") != nullptr) {
    for (const YamlValue& item : root.at("inputs").items()) study.inputs.push_back(read_input(item));
  }
  if (const YamlValue* options = root.find("input_options")) read_input_options(study, *options);

  Sweep common;
  const YamlValue *fit = root.find("fit"), *bands = root.find("bands");
  if (fit != nullptr) common.read(*fit);
  study.bands =
      bands != nullptr ? read_bands(*bands, common) : std::vector<StudyBand>{{{}, {}, common, root.place()}};
  check_combinations(study, (fit != nullptr ? *fit : root).place());

  if (const YamlValue* request = root.find("parametric"))
    study.parametric = read_parametric_request(*request);
  if (const YamlValue* parallel = root.find("parallel")) read_parallel(study, *parallel);
  if (const YamlValue* limit = root.find("case_time_limit")) study.case_time_limit = read_duration(*limit);
  if (const YamlValue* interval = root.find("save_every")) study.save_every = read_duration(*interval);
  if (const YamlValue* report = root.find("report")) study.report = report->boolean();
  const YamlValue* output = root.find("output");
  study.output = output != nullptr ? study.folder / output->text()
                                   : std::filesystem::path("results") / (study.name + ".h5");
  return study;
}

std::string resolved_yaml(const Study& study) {
  std::string text = fmt::format("name: {}\n", yaml_quoted(study.name));
  if (!study.inputs.empty()) text += "inputs:\n";
  for (const StudyInput& input : study.inputs) {
    text += fmt::format("  - {{files: {}{}}}\n", absolute_yaml(study.folder / input.pattern),
                        device_patterns_yaml(input.devices));
  }
  if (!study.input_option_texts.empty()) text += "input_options:\n";
  for (const auto& [key, value] : study.input_option_texts) {
    text += fmt::format(
        "  {}: {}\n", key,
        key == "parameter_table" ? absolute_yaml(study.input_options.parameter_table) : yaml_quoted(value));
  }
  if (!study.generate.empty()) text += fmt::format("generate: {}\n", absolute_yaml(study.generate));
  text += "bands:\n";
  for (const StudyBand& band : study.bands) {
    text += fmt::format("  - {{name: {}{}{},\n     fit: {}}}\n", yaml_quoted(band.band.name),
                        frequency_range_yaml(band.band.from_hz, band.band.to_hz),
                        device_patterns_yaml(band.devices), band.fit.yaml());
  }
  if (study.parametric) text += fmt::format("parametric: {}\n", parametric_request_yaml(*study.parametric));
  text += fmt::format("parallel: {{ranks_per_case: {}, memory_per_rank: {}}}\n",
                      study.ranks_per_case ? std::to_string(*study.ranks_per_case) : "auto",
                      study.memory_per_rank ? fmt::format("{} MB", *study.memory_per_rank / 1e6) : "auto");
  if (study.case_time_limit) text += fmt::format("case_time_limit: {} s\n", *study.case_time_limit);
  if (study.save_every) text += fmt::format("save_every: {} s\n", *study.save_every);
  return text + fmt::format("output: {}\nreport: {}\n", absolute_yaml(study.output), study.report);
}

}  // namespace phstudy
