#include "study/analysis/outliers.hpp"

#include <fmt/format.h>

#include "study/analysis/percentiles.hpp"

namespace phstudy {
namespace {

/// An error must also be this many times the median, and this share of the data's size.
constexpr double least_odd_error_factor = 3.0, least_odd_error = 1e-6;
/// An order must also differ by this many states, and this share of the median.
constexpr double least_odd_states = 4.0, least_odd_order_share = 0.3;

/// In usual distances, of which one is about a standard deviation. A small group gives a rough measure of it.
double odd_distance(std::size_t devices) { return 5.0 + 16.0 / static_cast<double>(devices); }

struct UsualRange {
  double median = 0.0;
  /// How far from the median a value has to be to stand apart.
  double reach = 0.0;

  explicit UsualRange(std::vector<double> values) : median(Percentiles(values).median()) {
    for (double& value : values) value = std::abs(value - median);
    reach = odd_distance(values.size()) * Percentiles(values).usual_limit();
  }
};

std::string response_reason(const ResponseDeviation& deviation, Parameter parameter) {
  const auto size_text = [&](Complex value) {
    if (parameter == Parameter::S) return fmt::format("{:.1f} dB", 20.0 * std::log10(std::abs(value)));
    return fmt::format("{:.3g} {}", std::abs(value), parameter == Parameter::Z ? "ohm" : "S");
  };
  const auto polar_text = [&](Complex value) {
    return fmt::format("{}, {:.0f} deg", size_text(value), std::arg(value) * 360.0 / two_pi);
  };
  return fmt::format("{} at {} is {} where the group has {}: {:.0f} times the usual distance",
                     entry_text(parameter, deviation.entry[0] + 1, deviation.entry[1] + 1),
                     rounded_hertz_text(deviation.hertz), polar_text(deviation.value),
                     polar_text(deviation.median), deviation.ratio);
}

}  // namespace

std::size_t tabulate_outliers(const CaseNotes& notes, std::span<const std::size_t> rows,
                              const GroupResponse& response, std::size_t group, AnswerTable& table) {
  std::vector<double> log_errors, orders;
  for (const std::size_t row : rows) {
    const CaseNote note = notes.at(row);
    log_errors.push_back(
        std::log(std::max(note.summary.metrics.rms_error, least_odd_error * note.data_size)));
    orders.push_back(static_cast<double>(note.summary.order));
  }
  const UsualRange error(log_errors), order(orders);
  const double error_reach = std::max(error.reach, std::log(least_odd_error_factor));
  const double order_reach = std::max({order.reach, least_odd_states, least_odd_order_share * order.median});

  // Where a resonance is tuned across the band, every device is far from the others somewhere.
  std::vector<double> ratios;
  for (const ResponseDeviation& deviation : response.deviations()) ratios.push_back(deviation.ratio);
  const double response_reach = odd_distance(rows.size()) * std::max(1.0, Percentiles(ratios).usual_limit());

  std::size_t odd_devices = 0;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const ResponseDeviation& deviation = response.deviations()[k];
    const bool odd_response = deviation.ratio > response_reach;
    const bool odd_error = log_errors[k] - error.median > error_reach;
    const bool odd_order = std::abs(orders[k] - order.median) > order_reach;
    if (!odd_response && !odd_error && !odd_order) continue;
    ++odd_devices;
    const CaseSummary x = notes.at(rows[k]).summary;
    const auto add = [&](std::string_view kind, const std::string& reason) {
      table.add({x.id, x.device, x.band, group, kind, reason});
    };
    if (odd_response) add("response", response_reason(deviation, x.parameter));
    if (odd_error) {
      add("error", fmt::format("RMS error {:.2e} where half of the group stays within {:.2e}",
                               x.metrics.rms_error, std::exp(error.median)));
    }
    if (odd_order) add("order", fmt::format("{} states where the group has {:g}", x.order, order.median));
  }
  return odd_devices;
}

std::string entry_text(Parameter parameter, Index row, Index column) {
  return fmt::format("{}{}{}{}", name_of(parameter), row, std::max(row, column) > 9 ? "," : "", column);
}

}  // namespace phstudy
