// What a step of refinement is chosen from.
#pragma once

#include "identify/residues/candidate.hpp"

namespace phstudy {

/// A quadratic model of the cost in the poles and directions, with C and D eliminated (variable projection,
/// in Kaufman's form). It refers to the candidate and the fit that it was built from. All calls are
/// collective.
class LocalModel {
 public:
  struct Step {
    ModalModel model;
    /// With the multipliers that the quadratic model predicts.
    std::vector<Cut> cuts;
    double predicted_gain = 0.0;
  };

  virtual ~LocalModel() = default;

  /// The step under the penalty damping (|dp / Re p|^2 + |db|^2) / 2, which measures a move on the scale at
  /// which a term stops being linear in it. Nothing if rounding leaves the damped matrix indefinite.
  [[nodiscard]] virtual std::optional<Step> step(double damping) const = 0;

 protected:
  static ModalModel moved(ModalModel model, const ComplexVector& pole_changes,
                          const ComplexMatrix& B_change) {
    for (Index k = 0; k < model.poles.size(); ++k) {
      // A step toward the axis is bent so that it never gets there.
      const double damping = -model.poles[k].real(), ratio = -pole_changes[k].real() / damping;
      model.poles[k] = bounded_pole({-damping * (ratio > -0.5 ? 1.0 + ratio : -0.25 / ratio),
                                     (model.poles[k] + pole_changes[k]).imag()});
    }
    model.B += B_change;
    model.B.colwise().normalize();
    return model;
  }

  /// The ridge on |c|^2 / (Re p)^2 pushes each pole away from the axis with this force.
  static double ridge_push(const LinearFit& fit, const ModalModel& model, Index k) {
    return fit.ridge() * model.C.col(k).squaredNorm() / std::pow(-model.poles[k].real(), 3);
  }
};

}  // namespace phstudy
