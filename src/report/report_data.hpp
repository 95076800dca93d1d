#pragma once

#include <span>
#include <string>

#include "io/results/case_record.hpp"

/// The JSON that the report's scripts read. It holds no '<', so it is safe inside a script element.
namespace phstudy {

/// How much of a case's curves is kept.
struct PlotDetail {
  Index entries = 16;
  Index points = 400;
};

/// The study, its statistics, and the table of `cases` in the order `rows`.
std::string study_json(const StudyInfo& info, std::span<const CaseSummary> cases,
                       std::span<const std::size_t> rows);

/// One case's figures and curves.
std::string case_json(const CaseRecord& record, PlotDetail detail);

}  // namespace phstudy
