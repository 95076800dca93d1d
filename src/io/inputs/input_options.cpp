#include "io/inputs/input_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/files/spelling.hpp"
#include "io/files/text.hpp"
#include "io/inputs/csv/csv_columns.hpp"
#include "io/inputs/name_pattern.hpp"

namespace phstudy {
namespace {

/// Splits at the commas outside brackets, so that "re S(1,2)" stays whole.
std::vector<std::string> split_headers(std::string_view text) {
  std::vector<std::string> headers(1);
  int depth = 0;
  for (const char c : text) {
    if (c == '(' || c == '[') ++depth;
    if ((c == ')' || c == ']') && depth > 0) --depth;
    if (c == ',' && depth == 0) {
      headers.emplace_back();
    } else {
      headers.back() += c;
    }
  }
  for (std::string& header : headers) header = std::string(trimmed(header));
  return headers;
}

/// " (did you mean ...?)" if `value` is close to one of the words that `key` takes.
std::string nearest_choice(std::string_view key, std::string_view value) {
  for (const InputOptionKey& known : input_option_keys) {
    if (known.key != key || known.choices.empty()) continue;
    const std::vector<std::string> choices = split(known.choices, '|');
    return did_you_mean(value, {choices.begin(), choices.end()});
  }
  return "";
}

}  // namespace

std::optional<Parameter> parameter_named(std::string_view name) {
  for (const Parameter parameter : {Parameter::S, Parameter::Z, Parameter::Y}) {
    if (lowercase(name) == lowercase(name_of(parameter))) return parameter;
  }
  return std::nullopt;
}

std::optional<ValueFormat> value_format_named(std::string_view name) {
  const std::string lower = lowercase(name);
  if (lower == "ri") return ValueFormat::ri;
  if (lower == "ma") return ValueFormat::ma;
  if (lower == "db") return ValueFormat::db;
  return std::nullopt;
}

std::string flag_of_option(std::string_view key) {
  std::string flag = fmt::format("--{}", key);
  std::replace(flag.begin(), flag.end(), '_', '-');
  return flag;
}

std::string spelling_of_option(std::string_view key) {
  return fmt::format("{} (input_options.{} in a study)", flag_of_option(key), key);
}

void set_input_option(InputOptions& options, std::string_view key, std::string_view value,
                      const std::filesystem::path& base) {
  const std::string_view text = trimmed(value);
  const std::string lower = lowercase(text);
  const auto require = [&](bool valid, std::string_view choices) {
    if (valid) return;
    throw std::invalid_argument(
        fmt::format("{} is {}{}; it must be {}", key, quote(value), nearest_choice(key, text), choices));
  };
  if (key == "frequency_unit") {
    options.frequency_unit = hertz_per(text);
    require(options.frequency_unit.has_value(), "Hz, kHz, MHz, GHz, THz or rad/s");
  } else if (key == "parameter") {
    options.parameter = parameter_named(text);
    require(options.parameter.has_value(), "S, Z or Y");
  } else if (key == "value_format") {
    options.value_format = value_format_named(text);
    require(options.value_format.has_value(), "RI, MA or DB");
  } else if (key == "angle_unit") {
    require(lower == "deg" || lower == "rad", "deg or rad");
    options.angle_unit = lower == "deg" ? AngleUnit::degree : AngleUnit::radian;
  } else if (key == "z0") {
    options.z0.clear();
    for (const std::string& item : split(text, ',')) {
      options.z0.push_back(parse_number(item).value_or(0.0));
      require(options.z0.back() > 0.0 && std::isfinite(options.z0.back()),
              "a positive number of ohms, or one for each port, separated by commas");
    }
  } else if (key == "ports") {
    options.ports = parse_count(text).value_or(0);
    require(*options.ports >= 1 && *options.ports <= limits::ports,
            fmt::format("from 1 to {}", limits::ports));
  } else if (key == "columns") {
    options.columns = split_headers(text);
    require(std::any_of(options.columns.begin(), options.columns.end(), is_frequency_header),
            "a header for each column, one of them a frequency, such as 'freq Hz, re Z11, im Z11'");
  } else if (key == "decimal") {
    require(lower == "point" || lower == "comma", "point or comma");
    options.decimal = lower == "point" ? '.' : ',';
  } else if (key == "measured_as") {
    require(lower == "shunt-through" || lower == "series-through", "shunt-through or series-through");
    options.measured_as = lower == "shunt-through" ? Fixture::shunt_through : Fixture::series_through;
  } else if (key == "fill") {
    require(lower == "symmetric", "symmetric");
    options.fill_symmetric = true;
  } else if (key == "parameter_table") {
    require(!text.empty(), "the path of a CSV file");
    options.parameter_table = base / value;
  } else if (key == "name_pattern") {
    options.name_pattern = NamePattern(value).text();
  } else {
    std::vector<std::string_view> keys;
    for (const InputOptionKey& known : input_option_keys) keys.push_back(known.key);
    throw std::invalid_argument(fmt::format("unknown input option {}{}; the valid ones are {}", quote(key),
                                            did_you_mean(key, keys), fmt::join(keys, ", ")));
  }
}

}  // namespace phstudy
