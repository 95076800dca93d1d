// The frequency response of a state-space system.
#pragma once

#include "model/modal_model.hpp"
#include "model/state_space.hpp"

namespace phstudy {

/// Evaluates a state-space system through its Schur form: O(n^3) once, then O(n m^2) a frequency where the
/// modal form is accurate and O(n^2 m) where it is not.
class TransferFunction {
 public:
  /// Collective.
  explicit TransferFunction(GridStateSpace system);

  [[nodiscard]] const ComplexVector& poles() const { return poles_; }

  /// H(i omega), a row a frequency, with entry (i, j) in column i + m j, within about `tolerance` of its
  /// size. Local.
  [[nodiscard]] ComplexMatrix at(const Vector& omega, double tolerance = 1e-12) const;

 private:
  [[nodiscard]] ComplexMatrix by_substitution(const Vector& omega) const;

  StateSpace triangular_;
  ComplexVector poles_;
  ModalModel modal_;
};

}  // namespace phstudy
