// Decides which case runs when, and on how many ranks. Nothing here communicates.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "identify/cost_estimate.hpp"

namespace phstudy {

struct QueuedCase {
  /// In the plan.
  std::uint32_t index = 0;
  /// The least size of the group that takes it.
  int ranks = 1;
  /// Estimated, on one core.
  double seconds = 0.0;
  /// A run once died during it, so it waits until the others are safe.
  bool suspect = false;
};

/// What there is to run a study with.
struct Capacity {
  int ranks = 1;
  double memory_per_rank = 0.0;
  /// The study's ranks_per_case.
  std::optional<int> ranks_per_case;
};

/// The fewest ranks on which each needs no more than `memory_per_rank`; absent if no number will do.
std::optional<int> ranks_for_memory(const CostEstimate& cost, double memory_per_rank);

/// A case gets a grid only if it must for memory, or if alone it would outlast an even share of
/// `total_seconds` and leave the other ranks idle.
int ranks_for_case(const CostEstimate& cost, double total_seconds, const Capacity& capacity);

/// The least time between a rank's saves, so that all ranks together spare the file system's metadata server.
double least_save_interval(int world_size);

/// Hands out the largest cases first.
class CaseQueue {
 public:
  CaseQueue(const std::vector<QueuedCase>& cases, int world_size);

  /// The sizes of the grids to form at the start. A grid for which no case is left splits into single ranks.
  [[nodiscard]] std::vector<int> grid_sizes() const;
  /// The next few cases for a group; none when nothing is left for its size. Small cases go in batches of a
  /// fraction of a second, which shrink towards the end. `slowness` is measured over estimated time so far.
  std::vector<QueuedCase> take(int group_size, double slowness);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] double total_seconds() const { return total_seconds_; }
  /// The time in which a rank should save what it finishes now: half of what the run has left, but no less
  /// than least_save_interval(). One rank merges nothing before the end.
  [[nodiscard]] double save_within_seconds(double slowness) const;

 private:
  /// By rank count, the next case at the back.
  std::map<int, std::vector<QueuedCase>, std::greater<>> waiting_;
  int world_size_;
  std::size_t size_;
  double total_seconds_ = 0.0;
  double waiting_seconds_ = 0.0;
};

}  // namespace phstudy
