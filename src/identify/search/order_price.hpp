// When a model is good enough, and what a further state must earn.
#pragma once

#include "identify/residues/candidate.hpp"

namespace phstudy {

/// No bench resolves less. Below it, a frugal model is refined only for a target or a prescribed order.
inline constexpr double finest_bench_error = 4e-4;

/// The error that ends a search without a target.
double default_aim(double order, double ports);

/// A state earns a fall in the logarithm of the squared error over all samples, those left out of the fit
/// included. Its price is the larger of what a state takes out of pure noise and, without a target, a share
/// that keeps models small.
class OrderPrice {
 public:
  explicit OrderPrice(const ScatteringProblem& problem);

  /// The error that ends the search at this order.
  [[nodiscard]] double good_enough(Index order) const;
  /// Collective.
  [[nodiscard]] bool is_good_enough(const Candidate& candidate) const;
  /// What one more state takes out of pure noise, at the best of all places.
  [[nodiscard]] double chance(Index order) const;
  /// What one more state must earn.
  [[nodiscard]] double next_state(Index order) const;
  /// Lower is better. Among models that are good enough, only the order counts.
  [[nodiscard]] double score(Index order, double error) const;
  /// The error at which a model of `order` is as good as `rival`.
  [[nodiscard]] double error_to_match(const Candidate& rival, Index order) const;
  /// Collective: by how much the score of `trial` is better.
  [[nodiscard]] double advantage(const Candidate& trial, const Candidate& rival) const;

 private:
  const ScatteringProblem& problem_;
  double ports_, samples_, economy_;
};

}  // namespace phstudy
