#include "linalg/dense.hpp"

#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {

using fortran::leading;
using fortran::narrow;

double count_flops(double more) {
  thread_local double total = 0.0;
  return total += more;
}

void multiply(double alpha, const MatrixView& A, Op op_A, const MatrixView& B, Op op_B, double beta,
              Eigen::Ref<Matrix> C) {
  if (C.size() == 0) return;
  const Index inner = op_A == Op::plain ? A.cols() : A.rows();
  count_flops(2.0 * static_cast<double>(C.size() * inner));
  fortran::dgemm_(flag_of(op_A), flag_of(op_B), narrow(C.rows()), narrow(C.cols()), narrow(inner), alpha,
                  A.data(), leading(A), B.data(), leading(B), beta, C.data(), leading(C));
}

Matrix product(const MatrixView& A, Op op_A, const MatrixView& B, Op op_B) {
  Matrix C(op_A == Op::plain ? A.rows() : A.cols(), op_B == Op::plain ? B.cols() : B.rows());
  multiply(1.0, A, op_A, B, op_B, 0.0, C);
  return C;
}

Matrix upper_gram(const MatrixView& A) {
  Matrix C(A.cols(), A.cols());
  if (C.size() == 0) return C;
  count_flops(static_cast<double>(C.size() * A.rows()));
  fortran::dsyrk_("U", "T", narrow(A.cols()), narrow(A.rows()), 1.0, A.data(), leading(A), 0.0, C.data(),
                  leading(C));
  return C;
}

ComplexMatrix complex_product(const ComplexMatrixView& A, Op op_A, const ComplexMatrixView& B, Op op_B) {
  ComplexMatrix C(op_A == Op::plain ? A.rows() : A.cols(), op_B == Op::plain ? B.cols() : B.rows());
  if (C.size() == 0) return C;
  const Index inner = op_A == Op::plain ? A.cols() : A.rows();
  count_flops(8.0 * static_cast<double>(C.size() * inner));
  fortran::zgemm_(flag_of(op_A), flag_of(op_B), narrow(C.rows()), narrow(C.cols()), narrow(inner), 1.0,
                  A.data(), leading(A), B.data(), leading(B), 0.0, C.data(), leading(C));
  return C;
}

Vector probe_vector(Index size) {
  return Vector::LinSpaced(size, 0.0, static_cast<double>(size - 1)).array().square().cos();
}

Matrix solve(Matrix A, Matrix B) {
  if (B.size() == 0) return B;
  std::vector<int> pivots(A.rows());
  int info = 0;
  fortran::dgesv_(narrow(A.rows()), narrow(B.cols()), A.data(), leading(A), pivots.data(), B.data(),
                  leading(B), info);
  if (info > 0) throw NumericalError("a linear system is singular");
  fortran::require_success(info, "dgesv");
  return B;
}

Matrix least_squares(Matrix A, const Matrix& B) {
  Matrix X = Matrix::Zero(std::max(A.rows(), A.cols()), B.cols());
  X.topRows(B.rows()) = B;
  std::vector<int> pivots(A.cols(), 0);
  int rank = 0;
  const int status = fortran::with_workspace([&](double* work, int length, int& info) {
    fortran::dgelsy_(narrow(A.rows()), narrow(A.cols()), narrow(B.cols()), A.data(), leading(A), X.data(),
                     leading(X), pivots.data(), 1e-14, rank, work, length, info);
  });
  fortran::require_success(status, "dgelsy");
  return X.topRows(A.cols());
}

SymmetricEigen symmetric_eigen(Matrix A) {
  Vector values(A.rows());
  const int status = fortran::with_workspace([&](double* work, int length, int& info) {
    fortran::dsyev_("V", "L", narrow(A.rows()), A.data(), leading(A), values.data(), work, length, info);
  });
  fortran::require_success(status, "dsyev");
  return {std::move(values), std::move(A)};
}

void solve_upper(const Matrix& U, Matrix& B) {
  fortran::dtrsm_("L", "U", "N", "N", narrow(B.rows()), narrow(B.cols()), 1.0, U.data(), leading(U), B.data(),
                  leading(B));
}

}  // namespace phstudy
