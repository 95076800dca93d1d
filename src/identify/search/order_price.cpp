#include "identify/search/order_price.hpp"

namespace phstudy {
namespace {

/// The refit on all samples and the last enforcement may still add a little to the error.
constexpr double share_of_target = 0.95;

/// Simulated data can be followed to any accuracy, with ever more states. Without a target, a small model
/// stops near the least error that the passivity margin allows. The aim then rises with the square of the
/// order, since a digit costs more time the larger the model is, up to an error that no bench resolves.
constexpr double finest_aim = 5e-7, order_that_doubles_aim = 40.0;

/// Well above `small_model` states, 10 % more must take 5 % off the squared error.
constexpr double economy_without_target = 0.5, small_model = 80.0;

}  // namespace

double default_aim(double order, double ports) {
  // A many-port's error sits in a few entries of each row, where it is about sqrt(m) times the mean.
  const double coarsest_aim = finest_bench_error * std::min(1.0, std::sqrt(8.0 / ports));
  return std::min(coarsest_aim, finest_aim * (1.0 + std::pow(order / order_that_doubles_aim, 2)));
}

OrderPrice::OrderPrice(const ScatteringProblem& problem)
    : problem_(problem),
      ports_(static_cast<double>(problem.ports())),
      samples_(static_cast<double>(problem.table.samples())),
      economy_(problem.is_left_to_search() ? economy_without_target : 0.0) {}

double OrderPrice::good_enough(Index order) const {
  if (problem_.target) return share_of_target * *problem_.target;
  const double states = problem_.context.settings().order ? 0.0 : static_cast<double>(order);
  // Normal equations resolve no less than this share of the data.
  const double resolved = 2e-8 * problem_.typical_weight;
  const double aim = std::max(problem_.ample_error, default_aim(states, ports_));
  return std::max(resolved, std::min(aim, problem_.highest_aim));
}

bool OrderPrice::is_good_enough(const Candidate& candidate) const {
  return problem_.table.ranks.any(candidate.error() <= good_enough(candidate.model.order()));
}

double OrderPrice::chance(Index order) const {
  // A pair of states takes the largest singular value of an m x m noise matrix, at the best of N places, out
  // of the numbers that the parameters have not used up. Passivity keeps them from using all.
  const double unused = std::max(0.6, 1.0 - static_cast<double>(order) / (samples_ * ports_));
  return (4.0 * ports_ + std::log(samples_) + 2.0) / (2.0 * samples_ * ports_ * ports_ * unused * unused);
}

double OrderPrice::next_state(Index order) const {
  return std::max(chance(order), economy_ / (static_cast<double>(order) + small_model));
}

double OrderPrice::score(Index order, double error) const {
  // Outweighs any price of states.
  constexpr double target_met = -1e6;
  double score = problem_.target && error <= good_enough(order)
                     ? target_met
                     : 2.0 * std::log(std::max(error, good_enough(0)));
  for (Index k = 0; k < order; ++k) score += next_state(k);
  return score;
}

double OrderPrice::error_to_match(const Candidate& rival, Index order) const {
  const double error = std::max(rival.error(), good_enough(0));
  if (problem_.target && error <= good_enough(order)) return good_enough(order);
  return error * std::exp(0.5 * (score(rival.model.order(), error) - score(order, error)));
}

double OrderPrice::advantage(const Candidate& trial, const Candidate& rival) const {
  return problem_.table.ranks.max(score(rival.model.order(), rival.error()) -
                                  score(trial.model.order(), trial.error()));
}

}  // namespace phstudy
