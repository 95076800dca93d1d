#include "study/config/sweep.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "io/results/summary_columns.hpp"
#include "study/config/ranges.hpp"

namespace phstudy {
namespace {

constexpr std::size_t most_weight_spans = 1000;

std::vector<WeightSpan> read_weights(const YamlValue& list) {
  if (list.is_empty_list()) return {};
  if (list.items().size() > most_weight_spans)
    list.fail(fmt::format("more than {} spans", most_weight_spans));
  std::vector<WeightSpan> spans;
  for (const YamlValue& item : list.items()) {
    item.allow_keys({"from", "to", "weight"});
    WeightSpan& span = spans.emplace_back();
    read_frequency_range(item, span.from_hz, span.to_hz);
    span.weight = item.at("weight").positive_number();
  }
  return spans;
}

/// The items of a list, with its ranges spelled out.
std::vector<YamlValue> swept_values(const FitKey& key, const YamlValue& list) {
  const bool is_number = key.type != FitKey::Type::word && key.type != FitKey::Type::boolean;
  std::vector<YamlValue> values;
  std::set<ParameterValue> seen;
  for (const YamlValue& item : list.items()) {
    const bool is_range = is_number && item.is_map();
    for (YamlValue& value :
         is_range ? range_values(item, key.type == FitKey::Type::whole) : std::vector<YamlValue>(1, item)) {
      if (!seen.insert(key.as_stated(value)).second)
        value.fail(fmt::format("{} is listed twice", value.text()));
      values.push_back(std::move(value));
    }
    if (values.size() > most_combinations)
      list.fail(fmt::format("its values are above the limit of {}", most_combinations));
  }
  return values;
}

}  // namespace

void read_frequency_range(const YamlValue& map, double& from_hz, double& to_hz) {
  if (const YamlValue* from = map.find("from")) from_hz = from->hertz();
  if (const YamlValue* to = map.find("to")) {
    to_hz = to->hertz();
    if (to_hz < from_hz) to->fail(fmt::format("{} is below 'from', {}", to->text(), map.at("from").text()));
  }
}

std::string frequency_range_yaml(double from_hz, double to_hz) {
  return (from_hz > 0.0 ? fmt::format(", from: {} Hz", from_hz) : "") +
         (std::isfinite(to_hz) ? fmt::format(", to: {} Hz", to_hz) : "");
}

void Sweep::set(const FitKey& key, const YamlValue& value) {
  const auto position = static_cast<std::size_t>(&key - fit_keys().data());
  swept_.erase(position);
  if (key.type == FitKey::Type::matrix || !(value.is_list() || value.is_map())) {
    key.read(value, fixed_);
    fixed_texts_[position] = std::make_shared<const std::string>(value_text(key.as_stated(value)));
  } else {
    swept_[position] = std::make_shared<const std::vector<YamlValue>>(swept_values(key, value));
  }
}

void Sweep::read(const YamlValue& map) {
  std::vector<std::string_view> names;
  for (const FitKey& key : fit_keys()) names.push_back(key.name);
  names.emplace_back("weights");
  map.allow_keys(names);
  for (const FitKey& key : fit_keys()) {
    if (const YamlValue* value = map.find(key.name)) set(key, *value);
  }
  if (const YamlValue* weights = map.find("weights")) fixed_.weights = read_weights(*weights);
}

double Sweep::size() const {
  double combinations = 1.0;
  for (const auto& axis : swept_) combinations *= static_cast<double>(axis.second->size());
  return combinations;
}

Variant Sweep::at(std::size_t index) const {
  Variant variant{fixed_, {}, {}};
  for (auto axis = swept_.rbegin(); axis != swept_.rend(); ++axis) {
    const FitKey& key = fit_keys()[axis->first];
    const YamlValue& stated = (*axis->second)[index % axis->second->size()];
    index /= axis->second->size();
    key.read(stated, variant.settings);
    const ParameterValue value = key.as_stated(stated);
    variant.swept[std::string(key.name)] = value;
    variant.label.insert(0, fmt::format(",{}={}", key.name, value_text(value)));
  }
  return variant;
}

std::string Sweep::yaml() const {
  std::vector<std::string> entries, spans;
  for (std::size_t position = 0; position < fit_keys().size(); ++position) {
    const FitKey& key = fit_keys()[position];
    const auto stated = fixed_texts_.find(position);
    std::string text = stated != fixed_texts_.end() ? *stated->second : value_text(key.value_in(fixed_));
    if (const auto axis = swept_.find(position); axis != swept_.end()) {
      std::vector<std::string> values;
      for (const YamlValue& value : *axis->second) values.push_back(value_text(key.as_stated(value)));
      text = fmt::format("[{}]", fmt::join(values, ", "));
    }
    entries.push_back(fmt::format("{}: {}", key.name, text));
  }
  for (const WeightSpan& span : fixed_.weights) {
    spans.push_back(
        fmt::format("{{weight: {}{}}}", span.weight, frequency_range_yaml(span.from_hz, span.to_hz)));
  }
  return fmt::format("{{{}, weights: [{}]}}", fmt::join(entries, ", "), fmt::join(spans, ", "));
}

}  // namespace phstudy
