#include "identify/search/order_price.hpp"

namespace phstudy {
namespace {

/// Simulated data can be followed to any accuracy, with ever more states. Without a target, a fall of the
/// error well below `ample_accuracy` for each port counts only for this share.
constexpr double ample_accuracy = 1e-6, share_when_ample = 0.05;

}  // namespace

OrderPrice::OrderPrice(const ScatteringProblem& problem)
    : ports_(static_cast<double>(problem.ports())),
      samples_(static_cast<double>(problem.table.samples())),
      has_target_(problem.context.settings().target_error.has_value()) {
  const FitSettings& settings = problem.context.settings();
  economy_ = has_target_ || settings.order ? 0.0 : 0.5;
  ample_ = economy_ > 0.0 ? ample_accuracy * ports_ : 0.0;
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

double OrderPrice::discount(double error) const {
  return error > 0.0 ? std::lerp(1.0 / (1.0 + std::pow(ample_ / error, 2)), 1.0, share_when_ample) : 1.0;
}

double OrderPrice::score(const Candidate& candidate) const {
  const double squared = std::pow(std::max(candidate.error(), good_enough_), 2);
  double score = std::lerp(std::log(squared + ample_ * ample_), std::log(squared), share_when_ample);
  for (Index order = 0; order < candidate.model.order(); ++order) score += next_state(order);
  constexpr double target_met = 1e3;
  return has_target_ && candidate.error() <= good_enough_ ? score - target_met : score;
}

}  // namespace phstudy
