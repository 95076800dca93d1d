// Port-sized complex problems, of which a passivity scan solves thousands. For a few ports Eigen's inline
// code is quicker than a LAPACK call.
#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "linalg/dense.hpp"
#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

constexpr Index fewest_ports_for_lapack = 12;

/// The upper triangle of alpha A^H A + shift I.
void fill_squares(double alpha, const ComplexMatrixView& A, double shift, ComplexMatrix& squares) {
  squares.setZero(A.cols(), A.cols());
  squares.diagonal().setConstant(shift);
  fortran::zherk_("U", "C", fortran::narrow(A.cols()), fortran::narrow(A.rows()), alpha, A.data(),
                  fortran::leading(A), 1.0, squares.data(), fortran::leading(squares));
}

/// Of the upper triangle. NaN if it fails.
Vector lapack_eigenvalues(ComplexMatrix A) {
  const int n = fortran::narrow(A.rows());
  Vector values(n), real_work(3 * A.rows());
  ComplexVector work(33 * A.rows());
  int info = 0;
  if (A.allFinite())
    fortran::zheev_("N", "U", n, A.data(), n, values.data(), work.data(), fortran::narrow(work.size()),
                    real_work.data(), info);
  return info == 0 && A.allFinite() ? values : Vector::Constant(n, not_a_number);
}

}  // namespace

ComplexMatrix complex_solve(ComplexMatrix A, ComplexMatrix B) {
  if (A.rows() < fewest_ports_for_lapack) return A.partialPivLu().solve(B);
  const int n = fortran::narrow(A.rows());
  std::vector<int> pivots(A.rows());
  int info = 0;
  fortran::zgesv_(n, fortran::narrow(B.cols()), A.data(), n, pivots.data(), B.data(), n, info);
  if (info != 0) B.setConstant(not_a_number);
  return B;
}

HermitianEigen hermitian_eigen(const ComplexMatrix& A) {
  const Eigen::SelfAdjointEigenSolver<ComplexMatrix> solver(A);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Vector hermitian_eigenvalues(const ComplexMatrix& A) {
  if (A.rows() >= 2 * fewest_ports_for_lapack) return lapack_eigenvalues(A);
  return Eigen::SelfAdjointEigenSolver<ComplexMatrix>(A, Eigen::EigenvaluesOnly).eigenvalues();
}

bool is_norm_below(const ComplexMatrix& A, double level, ComplexMatrix& work) {
  // Cholesky on level^2 I - A^H A.
  const Index n = A.cols();
  if (n >= fewest_ports_for_lapack) {
    fill_squares(-1.0, A, level * level, work);
    int info = 0;
    fortran::zpotrf_("U", fortran::narrow(n), work.data(), fortran::narrow(n), info);
    return info == 0 && work.diagonal().allFinite();
  }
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
