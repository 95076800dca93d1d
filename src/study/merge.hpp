#pragma once

#include <optional>
#include <vector>

#include "study/output_place.hpp"
#include "study/time_account.hpp"

namespace phstudy {

/// As much of a results file as is worth printing after a run, whatever the size of the study.
struct Digest {
  /// Every case of a small study; of a large one, the first few that are not ok.
  std::vector<CaseSummary> cases;
  std::vector<StatisticsTable> statistics;
  RunTiming timing;
};

/// Writes the results file from the earlier one and the parts, puts it in place, and only then removes the
/// parts. Returns nothing, with all as it was, if a stop signal comes first.
std::optional<Digest> merge_results(const Plan& plan, const StudyInfo& info, const OutputPlace& place,
                                    const std::string& run_name, const TimeAccount& account);

}  // namespace phstudy
