#include "study/plan/schedule.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "study/plan/job_request.hpp"

namespace phstudy {
namespace {

struct Simulation {
  double seconds = 0.0;
  /// The share of the ranks' time spent on cases.
  double busy = 0.0;
  std::size_t requests = 0;
  std::vector<int> times_run;
};

/// Plays a run in which every case takes as long as estimated, divided among its ranks.
Simulation simulate(const std::vector<CostEstimate>& costs, const Capacity& capacity) {
  double total = 0.0;
  for (const CostEstimate& cost : costs) total += cost.seconds;
  std::vector<QueuedCase> cases;
  for (std::uint32_t k = 0; k < costs.size(); ++k)
    cases.push_back({k, ranks_for_case(costs[k], total, capacity), costs[k].seconds});
  CaseQueue queue(cases, capacity.ranks);

  std::multimap<double, int> free_groups;
  int singles = capacity.ranks;
  for (const int size : queue.grid_sizes()) {
    free_groups.emplace(0.0, size);
    singles -= size;
  }
  EXPECT_GE(singles, 0);
  for (; singles > 0; --singles) free_groups.emplace(0.0, 1);
  Simulation run{0.0, 0.0, 0, std::vector<int>(costs.size())};
  while (!free_groups.empty()) {
    auto [time, size] = std::pair<double, int>(*free_groups.begin());
    free_groups.erase(free_groups.begin());
    ++run.requests;
    const auto batch = queue.take(size, 1.0);
    for (const QueuedCase& taken : batch) {
      EXPECT_LE(taken.ranks, size);
      time += taken.seconds / size;
      ++run.times_run[taken.index];
    }
    run.seconds = std::max(run.seconds, time);
    if (!batch.empty()) free_groups.emplace(time, size);
    for (int k = 0; batch.empty() && size > 1 && k < size; ++k) free_groups.emplace(time, 1);
  }
  run.busy = total / (run.seconds * capacity.ranks);
  return run;
}

constexpr CostEstimate small_case{0.03, 4e7, 1e6, 1}, huge_case{600.0, 1e8, 6e8, 8};

TEST(Schedule, OneHugeDeviceAmongAThousandSmallKeepsAllRanksBusy) {
  std::vector<CostEstimate> costs(1000, small_case);
  costs.push_back(huge_case);
  for (const int ranks : {2, 3, 4, 8}) {
    EXPECT_GT(simulate(costs, {ranks, 4e9, {}}).busy, 0.95) << ranks;
    EXPECT_LT(simulate(costs, {ranks, 4e9, 1}).busy, 0.55) << ranks;
  }
}

TEST(Schedule, GridsAreOnlyForTheTailOrForMemory) {
  EXPECT_EQ(ranks_for_case(huge_case, 100 * huge_case.seconds, {16, 4e9, {}}), 1);
  EXPECT_EQ(ranks_for_case(huge_case, huge_case.seconds, {16, 4e9, {}}), 8);
  EXPECT_EQ(ranks_for_case(huge_case, 100 * huge_case.seconds, {16, 3e8, {}}), 3);
  EXPECT_EQ(ranks_for_case(small_case, small_case.seconds, {16, 4e9, {}}), 1);
  EXPECT_EQ(ranks_for_case(small_case, 1.0, {3, 4e9, 4}), 3);
}

TEST(Schedule, LargestComeFirstAndSuspectsLast) {
  CaseQueue queue({{0, 1, 1.0}, {1, 1, 9.0, true}, {2, 1, 5.0}, {3, 1, 1.0}}, 1);
  for (const std::uint32_t expected : {2, 0, 3, 1}) EXPECT_EQ(queue.take(1, 1.0).at(0).index, expected);
  EXPECT_TRUE(queue.take(1, 1.0).empty());
}

TEST(Schedule, EveryCaseRunsOnceOnAnyRanks) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<CostEstimate> costs(1 + random() % 30);
    for (CostEstimate& cost : costs) {
      cost = {std::exp(static_cast<double>(random() % 12) - 4.0), 1e7,
              1e8 * static_cast<double>(random() % 30), static_cast<int>(1 + random() % 9)};
    }
    Capacity capacity{static_cast<int>(1 + random() % 17), 1e9, {}};
    if (trial % 3 == 0) capacity.ranks_per_case = static_cast<int>(1 + random() % 6);
    EXPECT_THAT(simulate(costs, capacity).times_run, testing::Each(1)) << trial;
  }
}

TEST(Schedule, AThousandRanksAskAboutAThousandTimesASecond) {
  const Simulation run = simulate(std::vector<CostEstimate>(1'000'000, small_case), {1000, 4e9, {}});
  EXPECT_GT(run.busy, 0.99);
  EXPECT_LT(static_cast<double>(run.requests) / run.seconds, 2000.0);
}

TEST(JobRequest, FitsTheWorkAndTheLargestCase) {
  EXPECT_EQ(suggest_job(std::vector<CostEstimate>(10, small_case), {1, 2e9, {}}).ranks, 1);
  const JobRequest many = suggest_job(std::vector<CostEstimate>(100, huge_case), {1, 2e9, {}});
  EXPECT_EQ(many.ranks, 100);
  EXPECT_GT(many.time_limit_seconds, huge_case.seconds);
  EXPECT_GT(many.memory_per_rank, 7e8);
  EXPECT_EQ(suggest_job(std::vector<CostEstimate>{{1.0, 1e9, 5e9, 1}}, {1, 2e9, {}}).ranks, 5);
  EXPECT_EQ(suggest_job(std::vector<CostEstimate>(7, huge_case), {1, 2e9, 3}).ranks, 9);
}

}  // namespace
}  // namespace phstudy
