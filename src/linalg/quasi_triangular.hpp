// Back substitution with a real Schur form T that one rank holds whole, for many shifts at once.
#pragma once

#include "linalg/dense.hpp"

namespace phstudy {

/// Overwrites row k of X with the solution of (s[k] I - T) x = that row. If X has fewer columns than T, the
/// leading corner of T is meant.
void solve_shifted(const Matrix& T, const ComplexVector& s, ComplexMatrix& X);

/// The eigenvectors of T, as an upper triangular matrix. A complex pair takes two columns: the real and the
/// imaginary part of the vector whose eigenvalue has Im > 0.
Matrix schur_eigenvectors(const Matrix& T);

}  // namespace phstudy
