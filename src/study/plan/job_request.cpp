#include "study/plan/job_request.hpp"

#include <algorithm>
#include <cmath>

namespace phstudy {

JobRequest suggest_job(std::span<const CostEstimate> cases, Capacity capacity) {
  constexpr double seconds_per_rank = 600.0, most_ranks = 1024.0, grid_efficiency = 0.7;
  // What the root alone spends on each case, in the plan and the merge.
  constexpr double root_seconds_per_case = 1e-3, root_bytes_per_case = 1e3;
  const int grid = capacity.ranks_per_case.value_or(1);
  double total_seconds = 0.0, usable_ranks = 0.0;
  int needed_ranks = grid;
  for (const CostEstimate& cost : cases) {
    total_seconds += cost.seconds;
    usable_ranks += capacity.ranks_per_case.value_or(cost.useful_ranks);
    if (!capacity.ranks_per_case) {
      needed_ranks = std::max(needed_ranks, ranks_for_memory(cost, capacity.memory_per_rank).value_or(1));
    }
  }
  const double wanted = std::min({total_seconds / seconds_per_rank, usable_ranks, most_ranks});
  capacity.ranks = std::max(needed_ranks, grid * static_cast<int>(std::ceil(wanted / grid)));

  double rank_seconds = 0.0, longest = 0.0, largest = 0.0;
  for (const CostEstimate& cost : cases) {
    const int ranks = ranks_for_case(cost, total_seconds, capacity);
    const double seconds = cost.seconds / std::max(1.0, grid_efficiency * std::min(ranks, cost.useful_ranks));
    rank_seconds += seconds * ranks;
    longest = std::max(longest, seconds);
    largest = std::max(largest, cost.replicated_bytes + cost.distributed_bytes / ranks);
  }
  const auto count = static_cast<double>(cases.size());
  const double seconds = std::max(longest, rank_seconds / capacity.ranks) + count * root_seconds_per_case;
  return {capacity.ranks, 2e8 + 1.5 * largest + count * root_bytes_per_case, 600.0 + 3.0 * seconds};
}

}  // namespace phstudy
