#include "io/inputs/csv/complex_cell.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>

#include "io/files/text.hpp"
#include "io/inputs/csv/csv_table.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy {
namespace {

bool strip_any_suffix(std::string_view& text, std::initializer_list<std::string_view> suffixes) {
  const auto* found = std::find_if(suffixes.begin(), suffixes.end(),
                                   [&](std::string_view suffix) { return text.ends_with(suffix); });
  if (found != suffixes.end()) text = trimmed(text.substr(0, text.size() - found->size()));
  return found != suffixes.end();
}

/// "1+2", "1e-3 - 2" or "2": what stands before the imaginary unit.
std::optional<Complex> parse_sum_of_parts(std::string_view text) {
  std::string sum(text);
  std::erase(sum, ' ');
  if (const std::size_t at = sum.find("+-"); at != std::string::npos) sum.erase(at, 1);
  std::size_t sign = sum.size();
  do {
    sign = sum.find_last_of("+-", sign - 1);
  } while (sign != std::string::npos && sign > 0 && (sum[sign - 1] == 'e' || sum[sign - 1] == 'E'));
  const std::size_t cut = sign == std::string::npos ? 0 : sign;
  const auto real = cut == 0 ? std::optional(0.0) : parse_number(sum.substr(0, cut));
  const auto imaginary = parse_number(sum.substr(cut));
  if (!real || !imaginary) return std::nullopt;
  return Complex(*real, *imaginary);
}

std::optional<Complex> parse_comma_pair(std::string_view text) {
  const std::size_t comma = text.find(',');
  if (comma == std::string_view::npos || comma != text.rfind(',')) return std::nullopt;
  std::string_view left = trimmed(text.substr(0, comma)), right = trimmed(text.substr(comma + 1));
  const bool decibels = strip_any_suffix(left, {"dB"});
  // The last two are what editors make of LTspice's degree sign.
  const bool degrees = strip_any_suffix(right, {"°", "º", "deg", "\uFFFD", "?"});
  const auto first = parse_number(left), second = parse_number(right);
  if (!first || !second) return std::nullopt;
  return complex_value(decibels  ? ValueFormat::db
                       : degrees ? ValueFormat::ma
                                 : ValueFormat::ri,
                       *first, *second);
}

}  // namespace

std::optional<Complex> parse_complex_cell(std::string_view cell) {
  const bool bracketed = cell.starts_with('(') && cell.ends_with(')');
  if (bracketed) cell = trimmed(cell.substr(1, cell.size() - 2));
  if (strip_any_suffix(cell, {"*j", "*i", "j", "i"})) return parse_sum_of_parts(cell);
  // In "1,5" the comma is a decimal mark.
  if (cell.find(',') == std::string_view::npos || (!bracketed && is_number_cell(cell))) return std::nullopt;
  return parse_comma_pair(cell);
}

}  // namespace phstudy
