// One device's term in the sum of squares, with its derivatives in the model's matrix at that device.
//
// The unknown is one square matrix X. Its skew part is K and its symmetric part is L, and the model is
// M = [-A -B; C D] = diag(scale) (K + L L) diag(scale). The response changes by -U(s)^T dM V(s), with U and V
// of one column a port, so the Jacobian is applied without ever being formed.
#pragma once

#include <random>

#include "linalg/dense.hpp"

namespace phstudy {

/// A device's samples as the fit sees them, in normalised units.
struct DeviceTarget {
  /// With H the model's transfer function, the values stand for (H + I)^-1 if the ports are loaded, which is
  /// (I -+ S) / 2, and for -H if they are not.
  bool loaded = true;
  Vector omega;
  /// A column an entry. The real parts of all samples stand above the imaginary parts.
  Matrix values;
  /// A row a sample and a column an entry. The weighted sum of squared differences is the squared error.
  Matrix weights;
  /// The samples lie at s = (blur + i) omega. Off the axis, every resonance is at least that wide.
  double blur = 0.0;
};

class DeviceTerm {
 public:
  /// `target` and `scale` must outlive it.
  DeviceTerm(const DeviceTarget& target, const Matrix& X, const Vector& scale, Index ports);

  /// The squared error; infinite if the model cannot be evaluated.
  [[nodiscard]] double cost() const { return cost_; }
  /// Model less data, laid out like the target's values. The cost must be finite.
  [[nodiscard]] Matrix residual() const { return response_ - target_->values; }
  /// The frequency of the sample that adds most to it.
  [[nodiscard]] double worst_omega() const;

  /// Returns J^T r, half the gradient of the cost, and prepares the calls below. They take J on a few samples
  /// that stand for their neighbours.
  Matrix linearise();
  /// J^T J step.
  [[nodiscard]] Matrix curvature_times(const Matrix& step) const;
  /// J^T times the part of the change from here to `moved` that J step does not predict.
  [[nodiscard]] Matrix bend(const Matrix& step, const DeviceTerm& moved) const;
  /// A random mixture of the rows of J, whose outer product with itself has the mean J^T J.
  [[nodiscard]] Matrix random_row(std::mt19937_64& engine) const;

 private:
  /// A row for each part (real, imaginary), sample and port, fastest first the sample; a column a row of M.
  struct Sensitivity {
    Matrix U, V;
  };

  void diagonalise(const Matrix& M);
  [[nodiscard]] Matrix pole_basis() const;
  void choose_nodes();
  [[nodiscard]] Matrix forward(const Matrix& step) const;
  [[nodiscard]] Matrix backward(const Sensitivity& at, const Matrix& weights, Matrix change) const;
  [[nodiscard]] Matrix through_factor(const Matrix& in_M) const;

  const DeviceTarget* target_;
  const Vector* scale_;
  Index ports_;
  Matrix L_;
  /// The response is D + C (sI - A)^-1 B with A = right (real block diagonal) left^T. B and C are modal, with
  /// a column a mode.
  ComplexVector poles_;
  Matrix right_, left_, B_, C_, D_;
  Matrix response_;
  double cost_ = infinity;

  /// The rows of `response_` that stand for all, and their weights.
  Indices nodes_;
  Matrix node_weights_;
  Sensitivity at_nodes_;
  /// The positive part of the cost's gradient in L L. Where passivity binds, L vanishes and J with it, and
  /// this is all the curvature there is.
  Matrix loss_price_;
};

}  // namespace phstudy
