#include "study/analysis/statistics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "study/analysis/percentiles.hpp"

namespace phstudy {
namespace {

constexpr std::size_t most_separate_values = 20;
constexpr std::size_t range_count = 10;

Spread spread_of(std::vector<double> values) {
  const Percentiles sorted(std::move(values));
  return {sorted.median(), sorted.at(0.95), sorted.at(1.0)};
}

}  // namespace

void StatisticsCollector::Grouping::add(const ParameterValue& value, std::size_t index) {
  if (const auto* text = std::get_if<std::string>(&value)) {
    by_text[*text].push_back(index);
  } else if (!std::isnan(std::get<double>(value))) {
    by_number.emplace_back(std::get<double>(value), index);
  }
}

void StatisticsCollector::add(const CaseSummary& summary) {
  const std::size_t index = outcomes_.size();
  outcomes_.push_back(
      {summary.status, summary.metrics.rms_error, static_cast<double>(summary.order), summary.seconds});
  bands_.add(summary.band, index);
  for (const auto& [name, value] : summary.swept) settings_[name].add(value, index);
  for (const auto& [name, value] : summary.parameters) parameters_[name].add(value, index);
}

StatisticsRow StatisticsCollector::row_of(std::string value, std::span<const std::size_t> members) const {
  StatisticsRow row;
  row.value = std::move(value);
  std::vector<double> errors, orders, seconds;
  for (const std::size_t index : members) {
    const Outcome& outcome = outcomes_[index];
    ++row.count;
    seconds.push_back(outcome.seconds);
    if (outcome.status == Status::inaccurate) ++row.inaccurate;
    if (outcome.status == Status::failed) {
      ++row.failures;
    } else {
      errors.push_back(outcome.rms_error);
      orders.push_back(outcome.order);
    }
  }
  row.rms_error = spread_of(std::move(errors));
  row.order = spread_of(std::move(orders));
  row.seconds = spread_of(std::move(seconds));
  return row;
}

std::vector<StatisticsRow> StatisticsCollector::rows_of(const Grouping& grouping, bool allow_ranges) const {
  auto numbers = grouping.by_number;
  std::ranges::sort(numbers);
  const auto starts_value = [&](std::size_t k) { return k == 0 || numbers[k].first != numbers[k - 1].first; };
  std::size_t distinct = 0;
  for (std::size_t k = 0; k < numbers.size(); ++k) distinct += starts_value(k) ? 1 : 0;
  const bool in_ranges = allow_ranges && distinct > most_separate_values;
  const std::size_t least_count = in_ranges ? (numbers.size() + range_count - 1) / range_count : 1;

  // Measured parameters get six digits, unless that would make two of them look alike.
  const auto rounded = [](double value) { return fmt::format("{:.6g}", value); };
  bool round = allow_ranges;
  for (std::size_t k = 1; k < numbers.size() && round && !in_ranges; ++k) {
    round = !starts_value(k) || rounded(numbers[k].first) != rounded(numbers[k - 1].first);
  }
  const auto label_of = [&](double value) {
    return round && value != std::floor(value) ? rounded(value) : fmt::format("{}", value);
  };

  std::vector<StatisticsRow> rows;
  for (std::size_t k = 0; k < numbers.size();) {
    const double low = numbers[k].first;
    std::vector<std::size_t> members;
    while (k < numbers.size() && (members.size() < least_count || !starts_value(k))) {
      members.push_back(numbers[k++].second);
    }
    const double high = numbers[k - 1].first;
    const std::string from = label_of(low), to = label_of(high);
    rows.push_back(row_of(low == high ? from : fmt::format("{} to {}", from, to), members));
  }
  for (const auto& [text, members] : grouping.by_text) rows.push_back(row_of(text, members));
  return rows;
}

std::vector<StatisticsTable> StatisticsCollector::tables() const {
  std::vector<std::size_t> everyone(outcomes_.size());
  std::iota(everyone.begin(), everyone.end(), std::size_t{0});
  std::vector<StatisticsTable> tables{{"all", "", {row_of("all", everyone)}},
                                      {"band", "", rows_of(bands_, false)}};
  for (const auto& [name, group] : settings_) tables.push_back({"setting", name, rows_of(group, false)});
  for (const auto& [name, group] : parameters_) tables.push_back({"parameter", name, rows_of(group, true)});
  return tables;
}

std::vector<StatisticsTable> statistics_of(std::span<const CaseSummary> cases) {
  StatisticsCollector collector;
  for (const CaseSummary& summary : cases) collector.add(summary);
  return collector.tables();
}

}  // namespace phstudy
