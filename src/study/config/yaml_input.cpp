#include "study/config/yaml_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "io/files/spelling.hpp"
#include "io/files/text.hpp"
#include "linalg/types.hpp"

namespace phstudy {
namespace {

bool same_letters(std::string_view a, std::string_view b) { return lowercase(a) == lowercase(b); }

std::string choices_for(std::string_view typed, const std::vector<std::string_view>& choices) {
  return fmt::format("{}; the choices are {}", did_you_mean(typed, choices), fmt::join(choices, ", "));
}

/// Reads the finite number that `text` starts with, and leaves what follows it and its spaces in `text`.
std::optional<double> take_leading_number(std::string_view& text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0.0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || !std::isfinite(value)) return std::nullopt;
  text.remove_prefix(end - text.data());
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return value;
}

std::string_view comma_advice(std::string_view text) {
  return text.find(',') == std::string_view::npos ? "" : "; write decimals with a point, and lists in [ ]";
}

}  // namespace

YamlValue YamlValue::scalar(std::string text, std::string origin) {
  YamlValue value;
  value.kind_ = Kind::scalar;
  value.text_ = std::move(text);
  value.origin_ = std::make_shared<const std::string>(std::move(origin));
  return value;
}

YamlValue YamlValue::list(std::vector<YamlValue> items) {
  YamlValue value;
  value.kind_ = Kind::list;
  if (!items.empty()) value.origin_ = items.front().origin_;
  value.children_ = std::move(items);
  return value;
}

YamlValue YamlValue::map(std::vector<std::pair<std::string, YamlValue>> entries, std::string origin) {
  YamlValue value = scalar("", std::move(origin));
  value.kind_ = Kind::map;
  for (auto& [key, entry] : entries) value.children_.emplace_back(std::move(entry)).key_ = key;
  return value;
}

YamlValue YamlValue::with_text(std::string text) const {
  YamlValue value;
  value.kind_ = Kind::scalar;
  value.key_ = key_;
  value.text_ = std::move(text);
  value.origin_ = origin_;
  value.line_ = line_;
  return value;
}

std::string YamlValue::place() const {
  const std::string origin = origin_ ? *origin_ : "";
  return line_ > 0 ? fmt::format("{}:{}", origin, line_) : origin;
}

void YamlValue::fail(std::string_view cause) const {
  const std::string key = key_.empty() || line_ == 0 ? "" : key_ + ": ";
  throw std::runtime_error(printable(fmt::format("{}: {}{}", place(), key, cause)));
}

std::span<const YamlValue> YamlValue::entries() const {
  if (is_scalar() || is_list()) fail("expected keys with values, each as 'key: value'");
  return children_;
}

void YamlValue::allow_keys(const std::vector<std::string_view>& keys) const {
  for (const YamlValue& entry : entries()) {
    if (std::ranges::find(keys, entry.key_) != keys.end()) continue;
    const bool lacks_space = entry.key_.find(':') != std::string::npos;
    throw std::runtime_error(fmt::format("{}: unknown key {}{}{}", entry.place(), quote(entry.key_),
                                         lacks_space ? " (a colon needs a space after it)" : "",
                                         choices_for(entry.key_, keys)));
  }
}

const YamlValue* YamlValue::find(std::string_view key) const {
  const auto found = std::ranges::find(entries(), key, &YamlValue::key_);
  return found == entries().end() ? nullptr : &*found;
}

const YamlValue& YamlValue::at(std::string_view key) const {
  const YamlValue* found = find(key);
  if (found == nullptr) fail(fmt::format("the key '{}' is missing", key));
  return *found;
}

std::span<const YamlValue> YamlValue::items() const {
  if (!is_list()) return {this, 1};
  if (children_.empty()) fail("the list is empty");
  return children_;
}

const std::string& YamlValue::text() const {
  if (is_list() || is_map())
    fail(is_list() ? "expected one value, not a list" : "expected a value, not keys");
  if (text_.empty()) fail("the value is missing");
  return text_;
}

bool YamlValue::is_auto() const {
  if (same_letters(text(), "auto")) return true;
  if (is_letter(text_.front()))
    fail(fmt::format("unknown value {}{}; the choices are auto or a number", quote(text_),
                     did_you_mean(text_, {"auto"})));
  return false;
}

std::size_t YamlValue::choice(const std::vector<std::string_view>& choices) const {
  const auto found =
      std::ranges::find_if(choices, [&](std::string_view word) { return same_letters(text(), word); });
  if (found == choices.end()) fail(fmt::format("unknown value '{}'{}", text_, choices_for(text_, choices)));
  return found - choices.begin();
}

bool YamlValue::boolean() const { return choice({"false", "true", "no", "yes", "off", "on"}) % 2 == 1; }

double YamlValue::number() const {
  std::string_view rest = text();
  const auto value = take_leading_number(rest);
  if (!value || !rest.empty()) fail(fmt::format("'{}' is not a finite number{}", text_, comma_advice(text_)));
  return *value;
}

double YamlValue::positive_number() const {
  const double value = number();
  if (value <= 0.0) fail(fmt::format("{} is not above 0", text_));
  return value;
}

std::pair<double, std::string_view> YamlValue::number_and_unit() const {
  std::string_view rest = text();
  const auto value = take_leading_number(rest);
  if (!value || rest.starts_with(','))
    fail(fmt::format("'{}' is not a finite number{}", text_, comma_advice(text_)));
  return {*value, rest};
}

std::int64_t YamlValue::integer(std::int64_t least, std::int64_t most) const {
  std::int64_t value = 0;
  const char* end = text().data() + text_.size();
  const auto exact = std::from_chars(text_.data(), end, value);
  bool whole = exact.ec == std::errc() && exact.ptr == end;
  if (!whole) {
    std::string_view rest = text_;
    const auto real = take_leading_number(rest);
    whole = real && rest.empty() && *real == std::floor(*real) && std::abs(*real) < 9e15;
    if (whole) value = static_cast<std::int64_t>(*real);
  }
  if (!whole || value < least || value > most) {
    fail(fmt::format("'{}' is not a whole number from {} to {}", text_, least, most));
  }
  return value;
}

double YamlValue::quantity(std::span<const Unit> units) const {
  std::vector<std::string_view> names;
  for (const Unit& unit : units) names.push_back(unit.name);
  const std::string choices = fmt::format("the units are {}", fmt::join(names, ", "));
  std::string_view typed = text();
  const auto value = take_leading_number(typed);
  if (!value || typed.starts_with(',')) {
    fail(fmt::format("'{}' is not a number with a unit{}; {}", text_, comma_advice(text_), choices));
  }
  if (*value < 0.0) fail(fmt::format("'{}' is negative", text_));
  if (typed.empty() && *value == 0.0) return 0.0;
  if (typed.empty()) fail(fmt::format("'{}' needs a unit; {}", text_, choices));

  // Letter case is free where it cannot matter: "ghz" is clear, and "mhz" is not.
  const auto alike = [&](const Unit& unit) { return same_letters(unit.name, typed); };
  auto found = std::ranges::find(units, typed, &Unit::name);
  if (found == units.end() && std::ranges::count_if(units, alike) == 1)
    found = std::ranges::find_if(units, alike);
  if (found == units.end() && typed.starts_with('M')) {
    found = std::ranges::find_if(units, [&](const Unit& unit) { return alike(unit) && unit.name[0] == 'M'; });
  }
  if (found == units.end())
    fail(fmt::format("unknown unit '{}'{}; {}", typed, did_you_mean(typed, names), choices));
  if (!std::isfinite(*value * found->factor)) fail(fmt::format("'{}' is too large", text_));
  return *value * found->factor;
}

double YamlValue::hertz() const {
  static constexpr auto units = std::to_array<Unit>({{"mHz", 1e-3},
                                                     {"Hz", 1},
                                                     {"kHz", 1e3},
                                                     {"MHz", 1e6},
                                                     {"GHz", 1e9},
                                                     {"THz", 1e12},
                                                     {"rad/s", 1 / two_pi}});
  return quantity(units);
}

double YamlValue::seconds() const {
  static constexpr auto units = std::to_array<Unit>({{"ms", 1e-3}, {"s", 1}, {"min", 60}, {"h", 3600}});
  return quantity(units);
}

double YamlValue::bytes() const {
  static constexpr auto units = std::to_array<Unit>(
      {{"MB", 1e6}, {"GB", 1e9}, {"TB", 1e12}, {"MiB", 0x1p20}, {"GiB", 0x1p30}, {"TiB", 0x1p40}});
  return quantity(units);
}

std::string yaml_quoted(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    const auto code = static_cast<unsigned char>(letter);
    quoted += code < 0x20 || code == 0x7f ? fmt::format("\\x{:02x}", code) : std::string(1, letter);
  }
  return quoted + '"';
}

std::string yaml_list(std::vector<std::string> texts) {
  std::ranges::transform(texts, texts.begin(), yaml_quoted);
  return fmt::format("[{}]", fmt::join(texts, ", "));
}

}  // namespace phstudy
