// Counts and percentiles of error, order and time, by band, swept setting and device parameter.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "io/results/case_record.hpp"

namespace phstudy {

/// Takes cases one at a time and keeps a few numbers of each.
class StatisticsCollector {
 public:
  void add(const CaseSummary& summary);
  /// All cases together, then by band, by each swept setting and by each device parameter. A numeric
  /// parameter with more than 20 values is cut into 10 ranges of about equal count.
  [[nodiscard]] std::vector<StatisticsTable> tables() const;

 private:
  struct Outcome {
    Status status;
    double rms_error, order, seconds;
  };
  /// The indices in `outcomes_` of the cases that have each value.
  struct Grouping {
    std::vector<std::pair<double, std::size_t>> by_number;
    std::map<std::string, std::vector<std::size_t>> by_text;

    void add(const ParameterValue& value, std::size_t index);
  };

  [[nodiscard]] StatisticsRow row_of(std::string value, std::span<const std::size_t> members) const;
  [[nodiscard]] std::vector<StatisticsRow> rows_of(const Grouping& grouping, bool allow_ranges) const;

  std::vector<Outcome> outcomes_;
  Grouping bands_;
  std::map<std::string, Grouping> settings_, parameters_;
};

std::vector<StatisticsTable> statistics_of(std::span<const CaseSummary> cases);

}  // namespace phstudy
