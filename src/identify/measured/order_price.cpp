#include "identify/measured/order_price.hpp"

namespace phstudy {

OrderPrice::OrderPrice(const ScatteringProblem& problem)
    : ports_(static_cast<double>(problem.ports())),
      samples_(static_cast<double>(problem.table.samples())),
      has_target_(problem.context.settings().target_error.has_value()) {
  const FitSettings& settings = problem.context.settings();
  economy_ = has_target_ || settings.order ? 0.0 : 0.5;
  // Enforcement and the refit on all samples may still add a little.
  good_enough_ =
      has_target_ ? 0.95 * *settings.target_error : std::max(1.5e-7, 2e-8 * problem.typical_weight);
}

double OrderPrice::chance(Index order) const {
  // A pair of states takes the largest singular value of an m x m noise matrix, at the best of N places, out
  // of the numbers that the parameters have not used up.
  const double unused = std::max(0.2, 1.0 - static_cast<double>(order) / (samples_ * ports_));
  return (4.0 * ports_ + std::log(samples_) + 2.0) / (2.0 * samples_ * ports_ * ports_ * unused * unused);
}

double OrderPrice::next_state(Index order) const {
  // Well above this order, 10 % more states must take 5 % off the squared error.
  constexpr double small_model = 80.0;
  return std::max(chance(order), economy_ / (static_cast<double>(order) + small_model));
}

double OrderPrice::score(const Estimate& estimate) const {
  double score = 2.0 * std::log(std::max(estimate.error(), good_enough_));
  for (Index order = 0; order < estimate.model.order(); ++order) score += next_state(order);
  constexpr double target_met = 1e3;
  return has_target_ && estimate.error() <= good_enough_ ? score - target_met : score;
}

}  // namespace phstudy
