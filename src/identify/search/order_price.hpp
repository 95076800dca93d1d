#pragma once

#include "identify/residues/candidate.hpp"

namespace phstudy {

/// What a state must earn, as a fall in the logarithm of the squared error over all samples, those left out
/// of the fit included. It is the larger of what a state takes out of pure noise and, without a target, a
/// share that keeps models small.
class OrderPrice {
 public:
  explicit OrderPrice(const ScatteringProblem& problem);

  /// The error that ends the search.
  [[nodiscard]] double good_enough() const { return good_enough_; }
  /// What one more state takes out of pure noise, at the best of all places.
  [[nodiscard]] double chance(Index order) const;
  /// What one more state must earn.
  [[nodiscard]] double next_state(Index order) const;
  /// The share for which a small fall of the error counts, from `error`: the slope of the score.
  [[nodiscard]] double discount(double error) const;
  /// Lower is better. Among models that are good enough, only the order counts.
  [[nodiscard]] double score(const Candidate& candidate) const;

 private:
  double ports_, samples_, economy_, ample_, good_enough_;
  bool has_target_;
};

}  // namespace phstudy
