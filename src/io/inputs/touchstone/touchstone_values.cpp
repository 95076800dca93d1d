#include "io/inputs/touchstone/touchstone_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "io/inputs/samples.hpp"

namespace phstudy::touchstone {
namespace {

ValueFormat format_behind_label_ma(const ComplexMatrix& pairs, const InputOptions& options,
                                   std::vector<std::string>& warnings) {
  Index negative = 0;
  double largest_first = 0.0, largest_second = 0.0;
  for (const Complex& pair : pairs.reshaped()) {
    // "-1 0" is -1 in either format.
    negative += pair.real() < 0.0 && pair.imag() != 0.0 ? 1 : 0;
    largest_first = std::max(largest_first, std::abs(pair.real()));
    largest_second = std::max(largest_second, std::abs(pair.imag()));
  }
  if (negative == 0) return ValueFormat::ma;
  const std::string finding = fmt::format("the file's format is MA, but {} of its {} magnitudes {} negative",
                                          negative, pairs.size(), negative == 1 ? "is" : "are");
  if (const ValueFormat stated = options.value_format.value_or(ValueFormat::ma); stated != ValueFormat::ma) {
    warnings.push_back(
        fmt::format("{}; it is read as {}, as stated", finding, stated == ValueFormat::ri ? "RI" : "DB"));
    return stated;
  }
  // Angles in degrees reach tens, and so do decibels. The parts of a passive S stay within 1.
  const bool like_parts = largest_second <= 2.0 || largest_second > 720.0;
  const bool like_decibels = !like_parts && largest_first > 2.0 && 2 * negative > pairs.size();
  if (!options.value_format && (like_parts || like_decibels)) {
    throw std::invalid_argument(
        fmt::format("{0}; the numbers look like {1}: write {2} in the option line, or state {2} with {3}",
                    finding, like_parts ? "real and imaginary parts" : "decibels", like_parts ? "RI" : "DB",
                    spelling_of_option("value_format")));
  }
  warnings.push_back(finding + "; it is read as written, so check whether it holds RI or DB");
  return ValueFormat::ma;
}

}  // namespace

void convert_pairs(ComplexMatrix& pairs, ValueFormat label, const InputOptions& options,
                   std::vector<std::string>& warnings) {
  const ValueFormat format =
      label == ValueFormat::ma ? format_behind_label_ma(pairs, options, warnings) : label;
  if (format == ValueFormat::ri) return;
  for (Complex& pair : pairs.reshaped()) pair = complex_value(format, pair.real(), pair.imag());
}

}  // namespace phstudy::touchstone
