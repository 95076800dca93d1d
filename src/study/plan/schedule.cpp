#include "study/plan/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace phstudy {
namespace {

/// A shorter case gains too little from a grid to be worth it.
constexpr double least_grid_seconds = 1.0;
constexpr std::size_t largest_batch = 256;

}  // namespace

std::optional<int> ranks_for_memory(const CostEstimate& cost, double memory_per_rank) {
  const double room = memory_per_rank - cost.replicated_bytes;
  if (room <= 0.0) return std::nullopt;
  return static_cast<int>(std::clamp(std::ceil(cost.distributed_bytes / room), 1.0, 1e6));
}

int ranks_for_case(const CostEstimate& cost, double total_seconds, const Capacity& capacity) {
  if (capacity.ranks_per_case) return std::min(*capacity.ranks_per_case, capacity.ranks);
  // A grid is less efficient than its ranks apart, so an excess of a quarter is tolerated.
  const double shares = cost.seconds / (total_seconds / capacity.ranks);
  const int for_time = cost.seconds < least_grid_seconds
                           ? 1
                           : std::min(static_cast<int>(std::ceil(shares - 0.25)), cost.useful_ranks);
  const int for_memory = ranks_for_memory(cost, capacity.memory_per_rank).value_or(cost.useful_ranks);
  return std::clamp(std::max(for_time, for_memory), 1, capacity.ranks);
}

double least_save_interval(int world_size) {
  constexpr double most_parts_a_second = 200.0, shortest_seconds = 0.03;
  return std::max(world_size / most_parts_a_second, shortest_seconds);
}

CaseQueue::CaseQueue(const std::vector<QueuedCase>& cases, int world_size)
    : world_size_(world_size), size_(cases.size()) {
  for (const QueuedCase& queued : cases) {
    waiting_[queued.ranks].push_back(queued);
    total_seconds_ += queued.seconds;
  }
  waiting_seconds_ = total_seconds_;
  // Equal cases stay in the plan's order, so those of one device tend to share a batch and one reading of it.
  for (auto& line : waiting_) {
    std::ranges::sort(line.second, {},
                      [](const QueuedCase& c) { return std::tuple(!c.suspect, c.seconds, ~c.index); });
  }
}

std::vector<int> CaseQueue::grid_sizes() const {
  std::vector<int> sizes;
  int free_ranks = world_size_;
  for (const auto& [ranks, cases] : waiting_) {
    for (std::size_t k = 0; ranks > 1 && k < cases.size() && free_ranks >= ranks; ++k) {
      sizes.push_back(ranks);
      free_ranks -= ranks;
    }
  }
  return sizes;
}

double CaseQueue::save_within_seconds(double slowness) const {
  if (world_size_ == 1) return infinity;
  return std::max({0.5 * slowness * waiting_seconds_ / world_size_, least_save_interval(world_size_)});
}

std::vector<QueuedCase> CaseQueue::take(int group_size, double slowness) {
  const auto line = std::find_if(waiting_.lower_bound(group_size), waiting_.end(), [&](const auto& entry) {
    return !entry.second.empty() && (entry.first > 1) == (group_size > 1);
  });
  if (line == waiting_.end()) return {};
  // Longer batches on many ranks hold the root to about a thousand requests a second.
  const double longest = std::max(0.4, 1e-3 * world_size_) / slowness;
  const double budget = std::min(longest, waiting_seconds_ / (4.0 * world_size_));
  std::vector<QueuedCase>& cases = line->second;
  std::vector<QueuedCase> batch;
  double seconds = 0.0;
  do {
    batch.push_back(cases.back());
    seconds += cases.back().seconds;
    cases.pop_back();
  } while (!cases.empty() && batch.size() < largest_batch && seconds + cases.back().seconds <= budget);
  waiting_seconds_ -= seconds;
  return batch;
}

}  // namespace phstudy
