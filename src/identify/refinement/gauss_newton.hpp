// Steps of refinement from a factorised Hessian.
#pragma once

#include "identify/refinement/local_model.hpp"

namespace phstudy {

/// The local model with its Hessian formed and factorised, and with the cuts linearised.
class GaussNewton : public LocalModel {
 public:
  /// `fit` belongs to the candidate's poles. Without `with_directions`, only the poles move.
  GaussNewton(const LinearFit& fit, const Candidate& candidate, double level, bool with_directions);

  [[nodiscard]] std::optional<Step> step(double damping) const override;

 private:
  void add_group(const LinearFit& fit, std::size_t index, const Matrix& linear_descent,
                 const Matrix& descent);

  const ModalModel& model_;
  const std::vector<Cut>& cuts_;
  double level_;
  PartialFractions fractions_;
  CutColumns columns_;
  Matrix linear_cut_fractions_, cut_fractions_;
  /// The output direction c of each fraction's pole.
  ComplexMatrix outputs_;

  GridMatrix hessian_;
  Vector descent_, metric_, shift_;
  /// The cuts' gradients in the poles and directions, their products in C and D, and how far they are
  /// exceeded.
  Matrix cut_gradients_, cut_products_;
  Vector excess_;
};

}  // namespace phstudy
