// Poles and input directions from one Loewner pencil of the whole band. With a real shift x > 0 and
// Ls - x L = U Sigma V^T, the eigenvalues theta of Sigma^-1/2 U^T L V Sigma^-1/2, cut to an order, give the
// poles x + 1 / theta. Rows and columns carry quadrature weights, which make Sigma the band's Hankel singular
// values in the units of the weighted error, whatever the size of the pencil. All calls are collective.
#pragma once

#include "identify/loewner/loewner.hpp"
#include "identify/residues/scattering_problem.hpp"
#include "model/modal_model.hpp"

namespace phstudy {

class ShiftedPencil {
 public:
  /// Of about `size` rows, from evenly spread samples that are being fitted.
  ShiftedPencil(const ScatteringProblem& problem, Index size);

  /// The size of the pencil that takes every entry of every sample being fitted.
  static Index largest_size(const ScatteringProblem& problem);

  [[nodiscard]] Index size() const { return std::min(L_.rows(), L_.columns()); }
  [[nodiscard]] const Vector& singular_values() const { return right_.values; }
  /// How many singular values stand above rounding.
  [[nodiscard]] Index rank() const { return rank_; }
  /// The weighted error to expect of an order, from the singular values that it drops.
  [[nodiscard]] double expected_error(Index order) const { return expected_errors_[order]; }
  /// How many singular values stand above those that noise of this weighted size makes.
  [[nodiscard]] Index order_above(double noise) const;

  /// Replaces the quick decomposition by an SVD, which resolves a higher rank at three times the cost.
  void resolve_small_values();

  /// The unstable poles are reflected, and C and D are zero.
  [[nodiscard]] ModalModel modes(Index order);

 private:
  void forecast(double resolved);
  void project(Index order);

  Index ports_, directions_ = 1, rank_ = 0;
  double shift_;
  GridMatrix L_, shifted_;
  Matrix left_values_;
  RightSingular right_;
  /// Takes the place of the vectors of `right_`.
  std::optional<GridMatrix> accurate_V_;
  Vector expected_errors_;
  /// The projection to the highest order so far, whose leading parts serve the lower ones.
  GridMatrix projected_L_;
  Matrix projected_values_;
};

}  // namespace phstudy
