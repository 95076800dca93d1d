// The SVD and the real Schur form on a grid. All calls are collective. They check a residual whatever INFO
// says, and throw NumericalError on every rank if it is large.
#pragma once

#include "linalg/tridiagonal_form.hpp"

namespace phstudy {

/// A = U diag(values) Vt, economy size, values descending.
struct Svd {
  GridMatrix U, Vt;
  Vector values;
};

Svd svd(GridMatrix A);

/// A^T A = V diag(values)^2 V^T, values descending.
struct RightSingular {
  Vector values;
  /// Of -A^T A.
  TridiagonalForm form;

  /// Collective: the first columns of V.
  [[nodiscard]] GridMatrix vectors(Index count) const { return lowest_eigenvectors(form, count); }
};

/// Through the eigenvectors of A^T A: a third of the SVD's time, and it scales on a grid, where pdgesvd
/// spends its time in plane rotations. Values below `resolved_singular_value` of the largest are rounding.
RightSingular right_singular(const GridMatrix& A);
inline constexpr double resolved_singular_value = 5e-8;

/// A = U T U^T with T quasi-triangular. Eigenvalues follow T's diagonal; a pair has its Im > 0 first.
struct SchurForm {
  GridMatrix T, U;
  ComplexVector eigenvalues;
};

SchurForm schur(GridMatrix A);
/// The same with C U in place of U, which saves a third of the time if C has few rows.
SchurForm schur_seen_by(GridMatrix A, const Matrix& C);

/// Moves the eigenvalues in the right half-plane to the top of T.
void move_unstable_first(SchurForm& form);

/// The eigenvalues of a quasi-triangular T in standard form.
ComplexVector schur_eigenvalues(const GridMatrix& T);

/// Applies the orthogonal Q to the rows and columns from `first` on, given Q^T T Q on that diagonal block.
void transform_window(SchurForm& form, Index first, const Matrix& block, const Matrix& Q);

}  // namespace phstudy
