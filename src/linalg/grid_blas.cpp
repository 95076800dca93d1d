// Sums, products and triangular factors: the BLAS and LAPACK on one rank, PBLAS and ScaLAPACK on several.
#include "linalg/grid_matrix.hpp"
#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {

using fortran::leading;
using fortran::narrow;

void add(double alpha, const GridMatrix& source, const Window& window, Op op, double beta, GridMatrix& target,
         Index row, Index column) {
  const Index rows = op == Op::plain ? window.rows : window.columns;
  const Index columns = op == Op::plain ? window.columns : window.rows;
  if (rows == 0 || columns == 0) return;
  if (source.grid().is_single()) {
    const auto from = source.local().block(window.row, window.column, window.rows, window.columns);
    auto to = target.local().block(row, column, rows, columns);
    if (op == Op::plain) {
      to = alpha * from + beta * to;
    } else {
      to = alpha * from.transpose() + beta * to;
    }
    return;
  }
  fortran::pdgeadd_(flag_of(op), narrow(rows), narrow(columns), alpha, source.local().data(),
                    narrow(window.row + 1), narrow(window.column + 1), source.descriptor().data(), beta,
                    target.local().data(), narrow(row + 1), narrow(column + 1), target.descriptor().data());
}

GridMatrix part_of(const GridMatrix& source, const Window& window) {
  GridMatrix part(source.grid(), window.rows, window.columns);
  add(1.0, source, window, Op::plain, 0.0, part);
  return part;
}

void symmetrise(GridMatrix& A, double sign) {
  GridMatrix mirrored(A.grid(), A.rows(), A.columns());
  add(1.0, A, A.all(), Op::transposed, 0.0, mirrored);
  A.local() = 0.5 * (A.local() + sign * mirrored.local());
}

void multiply(double alpha, const GridMatrix& A, Op op_A, const GridMatrix& B, Op op_B, double beta,
              GridMatrix& C) {
  if (C.grid().is_single()) return multiply(alpha, A.local(), op_A, B.local(), op_B, beta, C.local());
  if (C.rows() == 0 || C.columns() == 0) return;
  const Index inner = op_A == Op::plain ? A.columns() : A.rows();
  count_flops(2.0 * static_cast<double>(C.local().size() * inner));
  fortran::pdgemm_(flag_of(op_A), flag_of(op_B), narrow(C.rows()), narrow(C.columns()), narrow(inner), alpha,
                   A.local().data(), 1, 1, A.descriptor().data(), B.local().data(), 1, 1,
                   B.descriptor().data(), beta, C.local().data(), 1, 1, C.descriptor().data());
}

GridMatrix product(const GridMatrix& A, Op op_A, const GridMatrix& B, Op op_B) {
  GridMatrix C(A.grid(), op_A == Op::plain ? A.rows() : A.columns(),
               op_B == Op::plain ? B.columns() : B.rows());
  multiply(1.0, A, op_A, B, op_B, 0.0, C);
  return C;
}

void add_gram(double alpha, const GridMatrix& A, GridMatrix& C) {
  if (A.rows() == 0 || A.columns() == 0) return;
  count_flops(static_cast<double>(C.local().size() * A.rows()));
  if (C.grid().is_single()) {
    fortran::dsyrk_("U", "T", narrow(C.rows()), narrow(A.rows()), alpha, A.local().data(), leading(A.local()),
                    1.0, C.local().data(), leading(C.local()));
  } else {
    fortran::pdsyrk_("U", "T", narrow(C.rows()), narrow(A.rows()), alpha, A.local().data(), 1, 1,
                     A.descriptor().data(), 1.0, C.local().data(), 1, 1, C.descriptor().data());
  }
}

bool cholesky(GridMatrix& A) {
  if (A.rows() == 0) return true;
  count_flops(static_cast<double>(A.local().size() * A.rows()) / 3.0);
  int info = 0;
  if (A.grid().is_single()) {
    fortran::dpotrf_("U", narrow(A.rows()), A.local().data(), leading(A.local()), info);
  } else {
    fortran::pdpotrf_("U", narrow(A.rows()), A.local().data(), 1, 1, A.descriptor().data(), info);
  }
  // OpenBLAS lets a NaN pivot through.
  return !A.grid().ranks().any(info != 0) && A.diagonal().allFinite();
}

GridMatrix shifted_cholesky(const GridMatrix& A) {
  const Vector diagonal = A.diagonal().cwiseAbs();
  for (double shift = 2.0 * rounding_unit; shift < 1e-3; shift *= 30.0) {
    GridMatrix U = A;
    U.add_to_diagonal(shift * diagonal);
    if (cholesky(U)) return U;
  }
  throw NumericalError("a Gram matrix is not positive definite");
}

void solve_upper(Side side, const GridMatrix& U, Op op, GridMatrix& B) {
  if (B.rows() == 0 || B.columns() == 0) return;
  count_flops(static_cast<double>(B.local().size() * U.rows()));
  const char* side_flag = side == Side::left ? "L" : "R";
  if (B.grid().is_single()) {
    fortran::dtrsm_(side_flag, "U", flag_of(op), "N", narrow(B.rows()), narrow(B.columns()), 1.0,
                    U.local().data(), leading(U.local()), B.local().data(), leading(B.local()));
  } else {
    fortran::pdtrsm_(side_flag, "U", flag_of(op), "N", narrow(B.rows()), narrow(B.columns()), 1.0,
                     U.local().data(), 1, 1, U.descriptor().data(), B.local().data(), 1, 1,
                     B.descriptor().data());
  }
}

Matrix solve_upper(const GridMatrix& U, Op op, const MatrixView& B) {
  GridMatrix X(U.grid(), B);
  solve_upper(Side::left, U, op, X);
  return U.grid().is_single() ? std::move(X.local()) : X.gather();
}

}  // namespace phstudy
