// Matrices that one rank holds whole. Products go through the BLAS, which picks its vector code at run time.
#pragma once

#include "linalg/types.hpp"

namespace phstudy {

/// For complex matrices, `transposed` also conjugates.
enum class Op { plain, transposed };

inline const char* flag_of(Op op) { return op == Op::plain ? "N" : "C"; }

/// Adds to this thread's count of floating-point operations in products and factorisations, and returns it.
double count_flops(double more = 0.0);

using MatrixView = Eigen::Ref<const Matrix>;
using ComplexMatrixView = Eigen::Ref<const ComplexMatrix>;

/// C = alpha op(A) op(B) + beta C.
void multiply(double alpha, const MatrixView& A, Op op_A, const MatrixView& B, Op op_B, double beta,
              Eigen::Ref<Matrix> C);
Matrix product(const MatrixView& A, Op op_A, const MatrixView& B, Op op_B = Op::plain);
/// The upper triangle of A^T A.
Matrix upper_gram(const MatrixView& A);
ComplexMatrix complex_product(const ComplexMatrixView& A, Op op_A, const ComplexMatrixView& B,
                              Op op_B = Op::plain);

/// A complex matrix as the real one whose rows alternate between real and imaginary parts.
inline Eigen::Map<Matrix> interleaved(ComplexMatrix& A) {
  return {reinterpret_cast<double*>(A.data()), 2 * A.rows(), A.cols()};
}
inline Eigen::Map<const Matrix> interleaved(const ComplexMatrix& A) {
  return {reinterpret_cast<const double*>(A.data()), 2 * A.rows(), A.cols()};
}

/// A fixed vector without pattern. A factorisation is checked on it, so that no copy of the matrix is kept.
Vector probe_vector(Index size);

/// A^-1 B. Throws NumericalError if A is exactly singular.
Matrix solve(Matrix A, Matrix B);
/// A^-1 B, which is not finite if A is exactly singular.
ComplexMatrix complex_solve(ComplexMatrix A, ComplexMatrix B);
/// The least-squares solution of A X = B with the least norm.
Matrix least_squares(Matrix A, const Matrix& B);

/// Eigenvalues ascend.
struct SymmetricEigen {
  Vector values;
  Matrix vectors;
};
SymmetricEigen symmetric_eigen(Matrix A);

/// Eigenvalues ascend.
struct HermitianEigen {
  Vector values;
  ComplexMatrix vectors;
};
HermitianEigen hermitian_eigen(const ComplexMatrix& A);
Vector hermitian_eigenvalues(const ComplexMatrix& A);
double largest_singular_value(const ComplexMatrixView& A);
/// Whether the largest singular value is below `level`, at a tenth of the cost of finding it.
bool is_norm_below(const ComplexMatrix& A, double level, ComplexMatrix& work);

/// B = U^-1 B for an upper triangular U.
void solve_upper(const Matrix& U, Matrix& B);

}  // namespace phstudy
