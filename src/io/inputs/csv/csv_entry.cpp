// From the numbers in an entry's columns to its value.
#include <fmt/format.h>

#include <stdexcept>

#include "io/files/text.hpp"
#include "io/inputs/csv/csv_layout.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy {

Complex CsvLayout::Entry::value(Complex first, Complex second, double angle_unit) const {
  if (columns.empty()) return {};
  const ColumnMeaning &left = columns.front().meaning, &right = columns.back().meaning;
  const double a = left.negated ? -first.real() : first.real(),
               b = right.negated ? -second.real() : second.real();
  if (format == ValueFormat::ma && a < 0.0) {
    throw std::invalid_argument(
        fmt::format("the magnitude {} is negative; if it is in decibels, put dB in its header",
                    quote(columns.front().header)));
  }
  Complex result;
  if (columns.size() == 1) {
    result = (left.negated ? -first : first) * left.unit.value_or(1.0);
  } else if (format == ValueFormat::ri) {
    // In "R (kOhm), X" the unit holds for both.
    result = {a * left.unit.value_or(right.unit.value_or(1.0)),
              b * right.unit.value_or(left.unit.value_or(1.0))};
  } else {
    result = complex_value(format, a, b * right.unit.value_or(angle_unit)) * left.unit.value_or(1.0);
  }
  if (!std::isfinite(result.real()) || !std::isfinite(result.imag())) {
    throw std::invalid_argument(
        fmt::format("{}{} is NaN or infinity", quote(columns.front().header),
                    columns.size() == 1 ? "" : " or " + quote(columns.back().header)));
  }
  return result;
}

double CsvLayout::angle_unit(const std::function<double(const std::vector<std::size_t>&)>& largest,
                             const InputOptions& options, std::vector<std::string>& warnings) const {
  if (options.angle_unit) return *options.angle_unit == AngleUnit::degree ? 1.0 : 360.0 / two_pi;
  std::vector<std::size_t> unnamed;
  std::string header;
  for (const Entry& entry : entries) {
    if (entry.format == ValueFormat::ri || entry.columns.back().meaning.unit) continue;
    if (unnamed.empty()) header = quote(entry.columns.back().header);
    unnamed.push_back(entry.columns.back().index);
  }
  if (unnamed.empty()) return 1.0;
  const double size = largest(unnamed);
  const std::string remedy = "state deg or rad in the header, or with " + spelling_of_option("angle_unit");
  if (size <= two_pi || size > 360.0)
    throw std::invalid_argument(fmt::format("the phase {} has no unit; {}", header, remedy));
  warnings.push_back(fmt::format(
      "the phase {} has no unit, and is read as degrees since it reaches {:.4g}; {}", header, size, remedy));
  return 1.0;
}

}  // namespace phstudy
