#include "study/journal/time_account.hpp"

#include <algorithm>
#include <vector>

#include "parallel/resources.hpp"

namespace phstudy {

void TimeAccount::sum_over(const Communicator& world) {
  const double own_cpu = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
  spent.ranks = 1.0;
  std::vector<double> sums{own_cpu + cpu_offset_, fit_cpu_seconds};
  for (const auto& field : timing_fields) sums.push_back(spent.*field.member);
  world.sum_in_place(sums);
  cpu_offset_ = sums[0] - own_cpu;
  fit_cpu_seconds = sums[1];
  for (std::size_t k = 0; k < timing_fields.size(); ++k) spent.*timing_fields[k].member = sums[2 + k];
  spent.peak_memory_bytes = world.max(peak_memory_bytes());
  since_sum_ = {};
}

RunTiming TimeAccount::closing_balance() const {
  RunTiming total = spent;
  total.wall_seconds = since_start_.seconds();
  total.merging_seconds += since_sum_.seconds() * total.ranks;
  const double overhead = total.planning_seconds + total.scheduling_seconds + total.reading_seconds +
                          total.saving_seconds + total.merging_seconds;
  total.overhead_share = overhead / (overhead + total.fit_seconds);
  total.overhead_cpu_share = 1.0 - fit_cpu_seconds / (clock_seconds(CLOCK_PROCESS_CPUTIME_ID) + cpu_offset_);
  total.peak_memory_bytes = std::max(total.peak_memory_bytes, peak_memory_bytes());
  return total;
}

}  // namespace phstudy
