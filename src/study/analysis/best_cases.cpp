#include "study/analysis/best_cases.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace phstudy {

CaseMerit merit_of(const CaseSummary& summary) {
  return {summary.status, summary.order, summary.metrics.rms_error};
}

bool is_better_case(const CaseMerit& a, const CaseMerit& b) {
  const auto rank = [](const CaseMerit& merit) {
    const double error = std::isnan(merit.error) ? infinity : merit.error;
    return std::tuple(merit.status, merit.status == Status::ok ? merit.order : 0, error, merit.order);
  };
  return rank(a) < rank(b);
}

std::vector<std::size_t> best_cases(std::span<const CaseSummary> cases) {
  std::map<std::pair<std::string_view, std::string_view>, std::size_t> best;
  for (std::size_t row = 0; row < cases.size(); ++row) {
    if (cases[row].status == Status::failed) continue;
    std::size_t& kept = best.try_emplace({cases[row].device, cases[row].band}, row).first->second;
    if (is_better_case(merit_of(cases[row]), merit_of(cases[kept]))) kept = row;
  }
  std::vector<std::size_t> rows;
  rows.reserve(best.size());
  for (const auto& entry : best) rows.push_back(entry.second);
  std::ranges::sort(rows);
  return rows;
}

}  // namespace phstudy
