// The local quadratic model of the cost in the poles and directions, with C and D eliminated (variable
// projection, in Kaufman's form) and the cuts linearised. All calls are collective.
#pragma once

#include "identify/measured/estimate.hpp"

namespace phstudy {

class GaussNewton {
 public:
  /// `fit` belongs to the estimate's poles. Without `with_directions`, only the poles move.
  GaussNewton(const LinearFit& fit, const Estimate& estimate, double level, bool with_directions);

  struct Step {
    ModalModel model;
    /// With the multipliers that the quadratic model predicts.
    std::vector<Cut> cuts;
    double predicted_gain = 0.0;
  };

  /// The step under the penalty damping (|dp / Re p|^2 + |db|^2) / 2, which measures a move on the scale at
  /// which a term stops being linear in it. Nothing if rounding leaves the damped matrix indefinite.
  [[nodiscard]] std::optional<Step> step(double damping) const;

 private:
  void add_group(const LinearFit& fit, std::size_t group, const Matrix& linear_descent,
                 const Matrix& descent);
  [[nodiscard]] ModalModel moved(const Vector& change) const;

  const ModalModel& model_;
  const std::vector<Cut>& cuts_;
  double level_;
  Atoms atoms_;
  CutColumns columns_;
  Matrix linear_cut_atoms_, cut_atoms_;
  /// The output direction c of each atom's pole.
  ComplexMatrix outputs_;

  GridMatrix hessian_;
  Vector descent_, metric_, shift_;
  /// The cuts' gradients in the poles and directions, their products in C and D, and how far they are
  /// exceeded.
  Matrix cut_gradients_, cut_products_;
  Vector excess_;
};

}  // namespace phstudy
