// Symmetric eigenproblems in two steps, so that only the eigenvectors that are wanted are paid for. All calls
// are collective.
#pragma once

#include "linalg/grid_matrix.hpp"

namespace phstudy {

/// A = Q T Q^T with T tridiagonal, and Q stored as by LAPACK's dsytrd for the upper triangle.
struct TridiagonalForm {
  GridMatrix reflectors;
  Vector tau, diagonal, beside;
  /// A times `probe_vector`, against which eigenvectors are checked.
  Vector probed;
};

/// Of the upper triangle of A.
TridiagonalForm tridiagonal_form(GridMatrix A);

/// Ascending.
Vector eigenvalues(const TridiagonalForm& form);

/// Those of the `count` lowest eigenvalues. Throws NumericalError on every rank if their residual is large.
GridMatrix lowest_eigenvectors(const TridiagonalForm& form, Index count);

}  // namespace phstudy
