// Steps of refinement by conjugate gradients.
#pragma once

#include "identify/refinement/local_model.hpp"

namespace phstudy {

/// The local model of a many-port, whose Hessian of size n m is never formed: conjugate gradients apply it
/// through n × n Gram matrices, at O(n^2 m) each time. The cuts enter by their forces alone. Needs one weight
/// a sample.
class MatrixFreeNewton : public LocalModel {
 public:
  MatrixFreeNewton(const LinearFit& fit, const Candidate& candidate);

  [[nodiscard]] std::optional<Step> step(double damping) const override;

 private:
  /// Changes have a row for each state, in real form: the first m columns change b, and the last the pole.
  [[nodiscard]] Matrix apply_hessian(const Matrix& change) const;
  [[nodiscard]] GridMatrix gram(const PartialFractions& rows, const PartialFractions& columns) const;

  const LinearFit& fit_;
  const ModalModel& model_;
  const std::vector<Cut>& cuts_;
  double cost_;
  /// b / (s - p)^2, and the fractions of H^T: c / (s - p).
  PartialFractions pole_fractions_, output_fractions_;
  GridMatrix linear_factor_, linear_by_pole_, pole_by_pole_, output_by_output_, output_by_pole_;
  Matrix descent_;
  Vector pole_metric_, pole_stiffness_;
};

}  // namespace phstudy
