#include "study/config/sweep.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <set>

#include "io/files/checksum.hpp"
#include "io/files/limits.hpp"
#include "io/results/summary_columns.hpp"

namespace phstudy {
namespace {

constexpr std::size_t most_weight_spans = 1000;

// In the order of the enumerators.
std::vector<std::string_view> words_for(Method) { return {"auto", "exact", "robust"}; }
std::vector<std::string_view> words_for(Form) { return {"auto", "Z", "Y"}; }
std::vector<std::string_view> words_for(Weighting) { return {"uniform", "relative", "auto"}; }
std::vector<std::string_view> words_for(Realization) { return {"spectral", "robust"}; }
std::vector<std::string_view> words_for(Interpolation) { return {"auto", "block", "tangential"}; }
std::vector<std::string_view> words_for(LoewnerSvd) { return {"auto", "full", "sampled"}; }

template <auto member>
constexpr FitKey word_key(std::string_view name, std::string_view help) {
  return {name, help,
          [](const YamlValue& value, FitSettings& settings) {
            using Enum = std::remove_reference_t<decltype(settings.*member)>;
            settings.*member = static_cast<Enum>(value.choice(words_for(Enum{})));
          },
          [](const FitSettings& settings) -> ParameterValue {
            return std::string(words_for(settings.*member)[static_cast<std::size_t>(settings.*member)]);
          }};
}

template <typename T>
ParameterValue number_or_auto(const std::optional<T>& value) {
  return value ? ParameterValue(static_cast<double>(*value)) : ParameterValue("auto");
}

double positive_number(const YamlValue& value) {
  const double number = value.number();
  if (number <= 0.0) value.fail(fmt::format("{} is not above 0", value.text()));
  return number;
}

constexpr auto all_fit_keys = std::to_array<FitKey>({
    word_key<&FitSettings::method>("method",
                                   "auto, exact (the paper as written) or robust (for measured data)"),
    {"order", "Number of states, or auto",
     [](const YamlValue& value, FitSettings& settings) {
       settings.order = value.is_auto() ? std::nullopt : std::optional(value.integer(1, limits::order));
     },
     [](const FitSettings& settings) { return number_or_auto(settings.order); }},
    {"max_order", "Most states that an automatic order may take",
     [](const YamlValue& value, FitSettings& settings) {
       settings.max_order = value.integer(1, limits::order);
     },
     [](const FitSettings& settings) -> ParameterValue { return static_cast<double>(settings.max_order); }},
    {"rank_tolerance", "Exact method: relative cut on the Loewner matrix's singular values",
     [](const YamlValue& value, FitSettings& settings) {
       settings.rank_tolerance = positive_number(value);
       if (settings.rank_tolerance >= 1.0) value.fail(fmt::format("{} is not below 1", value.text()));
     },
     [](const FitSettings& settings) -> ParameterValue { return settings.rank_tolerance; }},
    {"target_error", "RMS error to stop at, and above which a case is inaccurate; or auto",
     [](const YamlValue& value, FitSettings& settings) {
       settings.target_error = value.is_auto() ? std::nullopt : std::optional(positive_number(value));
     },
     [](const FitSettings& settings) { return number_or_auto(settings.target_error); }},
    word_key<&FitSettings::form>("form", "What the model's transfer function is: auto, Z or Y"),
    word_key<&FitSettings::weighting>("weighting", "uniform, or relative to the size of each sample"),
    {"exact_dc", "Match the sample at 0 Hz exactly",
     [](const YamlValue& value, FitSettings& settings) { settings.exact_dc = value.boolean(); },
     [](const FitSettings& settings) -> ParameterValue { return settings.exact_dc ? "true" : "false"; }},
    word_key<&FitSettings::realization>("realization",
                                        "spectral, or robust for the largest passivity radius"),
    word_key<&FitSettings::interpolation>("interpolation", "auto, block or tangential"),
    word_key<&FitSettings::svd>("svd", "Of the Loewner matrix: auto, full or sampled"),
    {"seed", "Seed of every random choice",
     [](const YamlValue& value, FitSettings& settings) {
       settings.seed = value.integer(0, 999'999'999'999'999);
     },
     [](const FitSettings& settings) -> ParameterValue { return static_cast<double>(settings.seed); }},
});

std::vector<WeightSpan> read_weights(const YamlValue& list) {
  if (list.is_empty_list()) return {};
  if (list.items().size() > most_weight_spans)
    list.fail(fmt::format("more than {} spans", most_weight_spans));
  std::vector<WeightSpan> spans;
  for (const YamlValue& item : list.items()) {
    item.allow_keys({"from", "to", "weight"});
    WeightSpan& span = spans.emplace_back();
    read_frequency_range(item, span.from_hz, span.to_hz);
    span.weight = positive_number(item.at("weight"));
  }
  return spans;
}

ParameterValue value_when_read(const FitKey& key, const YamlValue& value) {
  FitSettings settings;
  key.read(value, settings);
  return key.value_in(settings);
}

}  // namespace

std::span<const FitKey> fit_keys() { return all_fit_keys; }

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
  const auto position = static_cast<std::size_t>(&key - all_fit_keys.data());
  swept_.erase(position);
  if (!value.is_list()) return key.read(value, fixed_);
  std::set<ParameterValue> seen;
  for (const YamlValue& item : value.items()) {
    if (!seen.insert(value_when_read(key, item)).second)
      item.fail(fmt::format("{} is listed twice", item.text()));
  }
  swept_[position] =
      std::make_shared<const std::vector<YamlValue>>(value.items().begin(), value.items().end());
}

void Sweep::read(const YamlValue& map) {
  std::vector<std::string_view> names;
  for (const FitKey& key : all_fit_keys) names.push_back(key.name);
  names.emplace_back("weights");
  map.allow_keys(names);
  for (const FitKey& key : all_fit_keys) {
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
    const FitKey& key = all_fit_keys[axis->first];
    const std::vector<YamlValue>& values = *axis->second;
    key.read(values[index % values.size()], variant.settings);
    index /= values.size();
    const ParameterValue value = key.value_in(variant.settings);
    variant.swept[std::string(key.name)] = value;
    variant.label.insert(0, fmt::format(",{}={}", key.name, value_text(value)));
  }
  return variant;
}

std::string Sweep::yaml() const {
  std::vector<std::string> entries, spans;
  for (std::size_t position = 0; position < all_fit_keys.size(); ++position) {
    const FitKey& key = all_fit_keys[position];
    std::string text = value_text(key.value_in(fixed_));
    if (const auto axis = swept_.find(position); axis != swept_.end()) {
      std::vector<std::string> values;
      for (const YamlValue& value : *axis->second) values.push_back(value_text(value_when_read(key, value)));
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

std::uint64_t settings_checksum(const FitSettings& settings) {
  std::vector<ParameterValue> values;
  for (const FitKey& key : all_fit_keys) values.push_back(key.value_in(settings));
  for (const WeightSpan& span : settings.weights)
    values.insert(values.end(), {span.from_hz, span.to_hz, span.weight});
  return checksum_of(values);
}

}  // namespace phstudy
