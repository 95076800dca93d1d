#include "study/config/ranges.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/files/text.hpp"

namespace phstudy {
namespace {

constexpr std::int64_t most_range_values = 100'000;

double to_digits(double value, int digits) {
  return parse_number(fmt::format("{:.{}g}", value, digits)).value_or(value);
}

/// The number in `value`, which must have `unit` too.
double number_in_unit(const YamlValue& value, std::string_view unit, bool whole) {
  if (whole) return static_cast<double>(value.integer(0, 999'999'999'999'999));
  const auto [number, own_unit] = value.number_and_unit();
  if (lowercase(own_unit) != lowercase(unit)) value.fail("every number of a range must have the same unit");
  return number;
}

std::vector<double> stepped_points(double from, double to, double step, const YamlValue& stated_step) {
  if (step <= 0.0) stated_step.fail(fmt::format("{} is not above 0", stated_step.text()));
  // A step such as 0.1 reaches the end only to rounding.
  const double steps = std::floor(std::abs(to - from) / step + 1e-9);
  if (steps < 1.0) {
    stated_step.fail(
        fmt::format("a step of {} is longer than the range from {} to {}", stated_step.text(), from, to));
  }
  if (steps >= most_range_values) stated_step.fail(fmt::format("more than {} values", most_range_values));
  std::vector<double> points;
  for (int k = 0; k <= static_cast<int>(steps); ++k)
    points.push_back(from + std::copysign(k * step, to - from));
  return points;
}

}  // namespace

bool has_log_spacing(const YamlValue& map) {
  const YamlValue* spacing = map.find("spacing");
  return spacing != nullptr && spacing->choice({"linear", "log"}) == 1;
}

std::vector<double> spaced_points(double from, double to, std::size_t count, bool logarithmic) {
  std::vector<double> points{from};
  for (std::size_t k = 1; k + 1 < count; ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(count - 1);
    points.push_back(
        to_digits(logarithmic ? from * std::pow(to / from, share) : std::lerp(from, to, share), 14));
  }
  points.push_back(to);
  return points;
}

std::vector<YamlValue> range_values(const YamlValue& range, bool whole) {
  range.allow_keys({"from", "to", "step", "count", "spacing"});
  const std::string_view unit = whole ? "" : range.at("from").number_and_unit().second;
  const double from = number_in_unit(range.at("from"), unit, whole);
  const double to = number_in_unit(range.at("to"), unit, whole);
  const YamlValue *step = range.find("step"), *count = range.find("count");
  const bool logarithmic = has_log_spacing(range);
  if ((step == nullptr) == (count == nullptr)) range.fail("a range needs either 'step' or 'count'");
  if (from == to) range.fail("'from' and 'to' are the same; write the one value");
  if (logarithmic && step != nullptr) range.fail("log spacing needs 'count' in place of 'step'");
  if (logarithmic && !(to / from > 0.0 && from != 0.0)) range.fail("log spacing cannot reach or cross 0");

  std::vector<double> points =
      step != nullptr ? stepped_points(from, to, number_in_unit(*step, unit, whole), *step)
                      : spaced_points(from, to, count->integer(2, most_range_values), logarithmic);
  // The values go into case ids, which people read and type.
  for (double& point : points) {
    if (point != from && point != to)
      point = whole ? std::round(point) : to_digits(point, step != nullptr ? 12 : 6);
  }
  points.erase(std::unique(points.begin(), points.end()), points.end());
  std::vector<YamlValue> values;
  for (const double point : points) values.push_back(range.with_text(fmt::format("{}{}", point, unit)));
  return values;
}

}  // namespace phstudy
