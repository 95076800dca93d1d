#include "study/config/fit_keys.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/files/checksum.hpp"
#include "io/files/limits.hpp"
#include "io/files/text.hpp"

namespace phstudy {
namespace {

// In the order of the enumerators.
std::vector<std::string_view> words_for(Method) { return {"auto", "exact", "robust"}; }
std::vector<std::string_view> words_for(Form) { return {"auto", "Z", "Y"}; }
std::vector<std::string_view> words_for(Weighting) { return {"uniform", "relative", "auto"}; }
std::vector<std::string_view> words_for(Realization) { return {"spectral", "robust"}; }
std::vector<std::string_view> words_for(Interpolation) { return {"auto", "block", "tangential"}; }
std::vector<std::string_view> words_for(LoewnerSvd) { return {"auto", "full", "sampled"}; }

template <auto member>
FitKey word_key(std::string_view name, std::string_view help) {
  using Enum = std::remove_reference_t<decltype(std::declval<FitSettings&>().*member)>;
  return {name,
          help,
          FitKey::Type::word,
          words_for(Enum{}),
          [](const YamlValue& value, FitSettings& settings) {
            settings.*member = static_cast<Enum>(value.choice(words_for(Enum{})));
          },
          [](const FitSettings& settings) -> ParameterValue {
            return std::string(words_for(Enum{})[static_cast<std::size_t>(settings.*member)]);
          }};
}

template <typename T>
ParameterValue number_or_auto(const std::optional<T>& value) {
  return value ? ParameterValue(static_cast<double>(*value)) : ParameterValue("auto");
}

/// "2%" and "-40 dB" give the size of the error; "0.5 dB" is how far the magnitude may be off.
double read_relative_target(const YamlValue& value) {
  const auto [number, unit] = value.number_and_unit();
  if (unit != "%" && lowercase(unit) != "db") {
    value.fail(fmt::format("unknown unit {}; write a plain number for an RMS error, or one in dB or %",
                           quote(unit)));
  }
  const double gain = std::pow(10.0, number / 20.0);
  const double share = unit == "%" ? number / 100.0 : number < 0.0 ? gain : gain - 1.0;
  if (share <= 0.0) value.fail(fmt::format("{} allows no error at all", value.text()));
  if (share >= 1.0) {
    value.fail(fmt::format("{} allows an error as large as the data{}", value.text(),
                           unit == "%" ? "" : fmt::format(" (did you mean -{} dB?)", number)));
  }
  return share;
}

void read_error_target(const YamlValue& value, FitSettings& settings) {
  settings.target_error = settings.target_relative_error = std::nullopt;
  if (value.is_auto()) return;
  if (value.number_and_unit().second.empty()) {
    settings.target_error = value.positive_number();
  } else {
    settings.target_relative_error = read_relative_target(value);
  }
}

ParameterValue error_target_in(const FitSettings& settings) {
  if (settings.target_relative_error) return fmt::format("{}%", 100.0 * *settings.target_relative_error);
  return number_or_auto(settings.target_error);
}

void read_dc_value(const YamlValue& value, FitSettings& settings) {
  settings.dc_value.clear();
  if (!value.is_list()) {
    if (lowercase(value.text()) != "none") settings.dc_value = {value.number()};
    return;
  }
  const auto rows = value.items();
  for (const YamlValue& row : rows) {
    if (!row.is_list()) {
      value.fail("it cannot be swept; give one number, or the rows of a matrix, such as [[0, 1], [1, 0]]");
    }
    if (row.items().size() != rows.size()) {
      row.fail(fmt::format("the matrix must be square, but has {} rows and a row of {}", rows.size(),
                           row.items().size()));
    }
    for (const YamlValue& entry : row.items()) settings.dc_value.push_back(entry.number());
  }
}

ParameterValue dc_value_in(const FitSettings& settings) {
  const std::span<const double> entries = settings.dc_value;
  if (entries.size() < 2) return entries.empty() ? ParameterValue("none") : ParameterValue(entries.front());
  const auto ports = static_cast<std::size_t>(std::lround(std::sqrt(entries.size())));
  std::vector<std::string> rows;
  for (std::size_t first = 0; first + ports <= entries.size(); first += ports)
    rows.push_back(fmt::format("[{}]", fmt::join(entries.subspan(first, ports), ", ")));
  return fmt::format("[{}]", fmt::join(rows, ", "));
}

// The order is that of the settings in a case's id, and in its fingerprint.
std::vector<FitKey> make_fit_keys() {
  using Type = FitKey::Type;
  const std::vector<std::string_view> no_words, or_auto{"auto"}, or_none{"none"};
  return {
      word_key<&FitSettings::method>(
          "method", "How to fit: auto, exact (the paper as written) or robust (for measured data)"),
      {"order", "Number of states, or auto", Type::whole, or_auto,
       [](const YamlValue& value, FitSettings& settings) {
         settings.order = value.is_auto() ? std::nullopt : std::optional(value.integer(1, limits::order));
       },
       [](const FitSettings& settings) { return number_or_auto(settings.order); }},
      {"max_order", "Most states that an automatic order may take, or auto for what memory allows",
       Type::whole, or_auto,
       [](const YamlValue& value, FitSettings& settings) {
         settings.max_order = value.is_auto() ? FitSettings().max_order : value.integer(1, limits::order);
       },
       [](const FitSettings& settings) {
         const bool is_default = settings.max_order == FitSettings().max_order;
         return number_or_auto(is_default ? std::nullopt : std::optional(settings.max_order));
       }},
      {"rank_tolerance", "Exact method: relative cut on the Loewner matrix's singular values", Type::real,
       no_words,
       [](const YamlValue& value, FitSettings& settings) {
         settings.rank_tolerance = value.positive_number();
         if (settings.rank_tolerance >= 1.0) value.fail(fmt::format("{} is not below 1", value.text()));
       },
       [](const FitSettings& settings) -> ParameterValue { return settings.rank_tolerance; }},
      {"target_error",
       "Error to stop at, and above which a case is inaccurate: an RMS error (1e-3), the worst relative "
       "error (2%, 0.5dB or -40dB), or auto",
       Type::error_target, or_auto, read_error_target, error_target_in},
      word_key<&FitSettings::form>("form", "What the model's transfer function is: auto, Z or Y"),
      word_key<&FitSettings::weighting>(
          "weighting", "How samples count: auto (by noise and size), uniform, or relative to their size"),
      {"exact_dc", "Match the sample at 0 Hz exactly", Type::boolean, no_words,
       [](const YamlValue& value, FitSettings& settings) { settings.exact_dc = value.boolean(); },
       [](const FitSettings& settings) -> ParameterValue { return settings.exact_dc ? "true" : "false"; }},
      {"dc_value",
       "Response at 0 Hz for the model to match, in the data's own parameter: a number, or rows such as "
       "[[0,1],[1,0]]",
       Type::matrix, or_none, read_dc_value, dc_value_in},
      word_key<&FitSettings::realization>("realization",
                                          "spectral, or robust for the largest passivity radius"),
      word_key<&FitSettings::interpolation>(
          "interpolation", "How samples enter the Loewner matrix: auto, block or tangential"),
      word_key<&FitSettings::svd>("svd", "SVD of the Loewner matrix: auto, full or sampled"),
      {"seed", "Seed of every random choice", Type::whole, no_words,
       [](const YamlValue& value, FitSettings& settings) {
         settings.seed = value.integer(0, 999'999'999'999'999);
       },
       [](const FitSettings& settings) -> ParameterValue { return static_cast<double>(settings.seed); }},
  };
}

}  // namespace

ParameterValue FitKey::as_stated(const YamlValue& value) const {
  FitSettings settings;
  read(value, settings);
  if (settings.target_relative_error) {
    const auto [number, unit] = value.number_and_unit();
    return fmt::format("{}{}", number, unit == "%" ? "%" : "dB");
  }
  return type == Type::whole && !value.is_auto() ? value.number() : value_in(settings);
}

std::span<const FitKey> fit_keys() {
  static const std::vector<FitKey> keys = make_fit_keys();
  return keys;
}

std::uint64_t settings_checksum(const FitSettings& settings) {
  std::vector<ParameterValue> values;
  for (const FitKey& key : fit_keys()) values.push_back(key.value_in(settings));
  for (const WeightSpan& span : settings.weights)
    values.insert(values.end(), {span.from_hz, span.to_hz, span.weight});
  return checksum_of(values);
}

}  // namespace phstudy
