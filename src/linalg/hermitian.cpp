// Port-sized Hermitian eigenproblems, of which a passivity scan solves thousands. At this size Eigen's
// inline code is quicker than a LAPACK call.
#include <Eigen/Eigenvalues>

#include "linalg/dense.hpp"

namespace phstudy {

HermitianEigen hermitian_eigen(const ComplexMatrix& A) {
  const Eigen::SelfAdjointEigenSolver<ComplexMatrix> solver(A);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Vector hermitian_eigenvalues(const ComplexMatrix& A) {
  return Eigen::SelfAdjointEigenSolver<ComplexMatrix>(A, Eigen::EigenvaluesOnly).eigenvalues();
}

bool is_norm_below(const ComplexMatrix& A, double level, ComplexMatrix& work) {
  // Cholesky on level^2 I - A^H A, a column at a time.
  const Index n = A.cols();
  work.resize(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < j; ++i) {
      work(i, j) =
          (-A.col(i).dot(A.col(j)) - work.col(i).head(i).dot(work.col(j).head(i))) * work(i, i).real();
    }
    const double pivot = level * level - A.col(j).squaredNorm() - work.col(j).head(j).squaredNorm();
    if (!(pivot > 0.0)) return false;
    work(j, j) = 1.0 / std::sqrt(pivot);
  }
  return true;
}

double largest_singular_value(const ComplexMatrixView& A) {
  if (A.cols() == 1) return A.norm();
  if (A.cols() == 2) {
    const double first = A.col(0).squaredNorm(), second = A.col(1).squaredNorm();
    const double half_gap = 0.5 * (first - second);
    return std::sqrt(0.5 * (first + second) +
                     std::sqrt(half_gap * half_gap + std::norm(A.col(0).dot(A.col(1)))));
  }
  return std::sqrt(std::max(0.0, hermitian_eigenvalues(complex_product(A, Op::transposed, A)).maxCoeff()));
}

}  // namespace phstudy
