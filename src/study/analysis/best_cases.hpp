// Which of the models of one device and band to use.
#pragma once

#include <span>
#include <vector>

#include "io/results/case_record.hpp"

namespace phstudy {

/// What cases are compared by.
struct CaseMerit {
  Status status = Status::failed;
  Index order = 0;
  double error = not_a_number;
};

CaseMerit merit_of(const CaseSummary& summary);

/// The smallest model that meets its target is best, and where none does, the most accurate.
bool is_better_case(const CaseMerit& a, const CaseMerit& b);

/// The best case of each device and band that has a model, as ascending indices into `cases`.
std::vector<std::size_t> best_cases(std::span<const CaseSummary> cases);

}  // namespace phstudy
