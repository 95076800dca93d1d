// The dense-matrix interface that the algorithms are written against. A plain Matrix here is replicated:
// every rank holds the same one.
#pragma once

#include <array>

#include "linalg/dense.hpp"
#include "linalg/grid.hpp"

namespace phstudy {

/// A rectangle within a matrix.
struct Window {
  Index row = 0, column = 0, rows = 0, columns = 0;
};

/// A real matrix dealt block-cyclically over a grid. Calls are local unless they say otherwise.
class GridMatrix {
 public:
  GridMatrix() = default;
  /// Zeros.
  GridMatrix(const Grid& grid, Index rows, Index columns);
  /// This rank's part of `whole`.
  GridMatrix(const Grid& grid, const MatrixView& whole);

  [[nodiscard]] const Grid& grid() const { return *grid_; }
  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }
  [[nodiscard]] Window all() const { return {0, 0, rows_, columns_}; }

  /// This rank's entries, and where they stand in the whole.
  Matrix& local() { return local_; }
  [[nodiscard]] const Matrix& local() const { return local_; }
  [[nodiscard]] const Indices& held_rows() const { return held_rows_; }
  [[nodiscard]] const Indices& held_columns() const { return held_columns_; }
  [[nodiscard]] std::array<int, 9> descriptor() const;

  /// Calls visit(row, column, entry) on this rank's entries.
  template <typename Visit>
  void for_each(Visit visit) {
    for (Index j = 0; j < local_.cols(); ++j) {
      for (Index i = 0; i < local_.rows(); ++i) visit(held_rows_[i], held_columns_[j], local_(i, j));
    }
  }

  /// Overwrites the entries from (row, column) on.
  void place(Index row, Index column, const MatrixView& values);
  void add_to_diagonal(const Vector& values);
  /// this += alpha left right^T.
  void add_outer(double alpha, const MatrixView& left, const MatrixView& right);

  /// Collective: a copy on every rank.
  [[nodiscard]] Matrix gather(const Window& window) const;
  [[nodiscard]] Matrix gather() const { return gather(all()); }
  /// Collective: a copy on the root, and an empty matrix elsewhere.
  [[nodiscard]] Matrix gather_on_root() const;
  /// Collective: takes the values of the root's `whole`.
  void scatter_from_root(const Matrix& whole);
  /// Collective: the entries (i, i + offset).
  [[nodiscard]] Vector diagonal(Index offset = 0) const;
  /// Collective: the Frobenius norm.
  [[nodiscard]] double norm() const;
  /// Collective: op(this) X for a narrow X.
  [[nodiscard]] Matrix times(Op op, const MatrixView& X) const;

 private:
  const Grid* grid_ = nullptr;
  Index rows_ = 0, columns_ = 0;
  Indices held_rows_, held_columns_;
  Matrix local_;
};

// All of these are collective.

/// target[row.., column..] = alpha op(source[window]) + beta target[row.., column..].
void add(double alpha, const GridMatrix& source, const Window& window, Op op, double beta, GridMatrix& target,
         Index row = 0, Index column = 0);
GridMatrix part_of(const GridMatrix& source, const Window& window);
/// A = (A + sign A^T) / 2, exactly symmetric or skew.
void symmetrise(GridMatrix& A, double sign);

/// C = alpha op(A) op(B) + beta C.
void multiply(double alpha, const GridMatrix& A, Op op_A, const GridMatrix& B, Op op_B, double beta,
              GridMatrix& C);
GridMatrix product(const GridMatrix& A, Op op_A, const GridMatrix& B, Op op_B = Op::plain);
/// The upper triangle of C += alpha A^T A.
void add_gram(double alpha, const GridMatrix& A, GridMatrix& C);

/// Overwrites the upper triangle of A with U, A = U^T U. False if A is not positive definite.
[[nodiscard]] bool cholesky(GridMatrix& A);
/// The factor of a Gram matrix that may be singular to rounding, with the least relative shift of its
/// diagonal that lets the factorisation through. Throws NumericalError if a small one does not.
GridMatrix shifted_cholesky(const GridMatrix& A);
enum class Side { left, right };
/// B = op(U)^-1 B or B op(U)^-1, with the upper triangle of U.
void solve_upper(Side side, const GridMatrix& U, Op op, GridMatrix& B);
/// op(U)^-1 B.
Matrix solve_upper(const GridMatrix& U, Op op, const MatrixView& B);

}  // namespace phstudy
