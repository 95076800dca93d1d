// Results on standard output, for people and as CSV.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/results/answer_table.hpp"
#include "io/results/case_record.hpp"

namespace phstudy {

class TextTable {
 public:
  /// `alignment` has an l or an r for each column.
  TextTable(const std::vector<std::string>& headers, std::string alignment);
  void add(const std::vector<std::string>& cells);
  /// Followed by an empty line.
  void print() const;

 private:
  std::string alignment_;
  std::vector<std::size_t> widths_;
  /// Each with its cells ended by tabs.
  std::vector<std::string> rows_;
};

void print_cases(std::span<const CaseSummary> cases);
/// Leaves out the tables that have one row like that of all cases.
void print_statistics(std::span<const StatisticsTable> tables);
/// "12 cases: 10 ok, 1 inaccurate, 1 failed."
std::string outcome_text(const StatisticsRow& all);
/// The first `most_rows` rows, and how to get the others.
void print_answer(const AnswerTable& table, std::size_t most_rows);

void print_cases_csv(std::span<const CaseSummary> cases);
void print_statistics_csv(std::span<const StatisticsTable> tables);
void print_answer_csv(const AnswerTable& table);

}  // namespace phstudy
