#include "linalg/grid_matrix.hpp"

#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

/// A whole matrix travels in parts of this width, so that only the root needs room for it.
constexpr Index panel_columns = 64;

/// The positions in `held` of the indices in [first, first + count).
std::pair<Index, Index> held_within(const Indices& held, Index first, Index count) {
  return {std::ranges::lower_bound(held, first) - held.begin(),
          std::ranges::lower_bound(held, first + count) - held.begin()};
}

}  // namespace

GridMatrix::GridMatrix(const Grid& grid, Index rows, Index columns)
    : grid_(&grid),
      rows_(rows),
      columns_(columns),
      held_rows_(grid.held_rows(rows)),
      held_columns_(grid.held_columns(columns)),
      local_(Matrix::Zero(std::ssize(held_rows_), std::ssize(held_columns_))) {}

GridMatrix::GridMatrix(const Grid& grid, const MatrixView& whole)
    : GridMatrix(grid, whole.rows(), whole.cols()) {
  place(0, 0, whole);
}

std::array<int, 9> GridMatrix::descriptor() const {
  using fortran::narrow;
  const int block = narrow(grid_->block_size());
  return {1, grid_->context(), narrow(rows_), narrow(columns_), block, block, 0, 0, fortran::leading(local_)};
}

void GridMatrix::place(Index row, Index column, const MatrixView& values) {
  if (grid_->is_single()) {
    local_.block(row, column, values.rows(), values.cols()) = values;
    return;
  }
  const auto [top, bottom] = held_within(held_rows_, row, values.rows());
  const auto [left, right] = held_within(held_columns_, column, values.cols());
  for (Index j = left; j < right; ++j) {
    for (Index i = top; i < bottom; ++i)
      local_(i, j) = values(held_rows_[i] - row, held_columns_[j] - column);
  }
}

void GridMatrix::add_to_diagonal(const Vector& values) {
  if (grid_->is_single()) {
    local_.diagonal() += values;
    return;
  }
  for (Index j = 0; j < local_.cols(); ++j) {
    const auto [i, end] = held_within(held_rows_, held_columns_[j], 1);
    if (i < end) local_(i, j) += values[held_columns_[j]];
  }
}

void GridMatrix::add_outer(double alpha, const MatrixView& left, const MatrixView& right) {
  if (grid_->is_single()) return multiply(alpha, left, Op::plain, right, Op::transposed, 1.0, local_);
  multiply(alpha, Matrix(left(held_rows_, Eigen::all)), Op::plain, Matrix(right(held_columns_, Eigen::all)),
           Op::transposed, 1.0, local_);
}

Matrix GridMatrix::gather(const Window& window) const {
  if (grid_->is_single()) return local_.block(window.row, window.column, window.rows, window.columns);
  Matrix whole = Matrix::Zero(window.rows, window.columns);
  const auto [top, bottom] = held_within(held_rows_, window.row, window.rows);
  const auto [left, right] = held_within(held_columns_, window.column, window.columns);
  for (Index j = left; j < right; ++j) {
    for (Index i = top; i < bottom; ++i) {
      whole(held_rows_[i] - window.row, held_columns_[j] - window.column) = local_(i, j);
    }
  }
  grid_->ranks().sum_in_place(doubles_of(whole));
  return whole;
}

Matrix GridMatrix::gather_on_root() const {
  const bool root = grid_->ranks().is_root();
  Matrix whole(root ? rows_ : 0, root ? columns_ : 0);
  for (Index first = 0; first < columns_; first += panel_columns) {
    const Matrix part = gather({0, first, rows_, std::min(panel_columns, columns_ - first)});
    if (root) whole.middleCols(first, part.cols()) = part;
  }
  return whole;
}

void GridMatrix::scatter_from_root(const Matrix& whole) {
  for (Index first = 0; first < columns_; first += panel_columns) {
    Matrix part(rows_, std::min(panel_columns, columns_ - first));
    if (grid_->ranks().is_root()) part = whole.middleCols(first, part.cols());
    grid_->ranks().broadcast(doubles_of(part));
    place(0, first, part);
  }
}

Vector GridMatrix::diagonal(Index offset) const {
  if (grid_->is_single() && rows_ > 0) return local_.diagonal(offset);
  Vector values = Vector::Zero(std::max<Index>(0, std::min(rows_, columns_) - std::abs(offset)));
  for (Index j = 0; j < local_.cols(); ++j) {
    const Index row = held_columns_[j] - offset;
    const auto [i, end] = held_within(held_rows_, row, 1);
    if (i < end) values[std::min(row, held_columns_[j])] = local_(i, j);
  }
  grid_->ranks().sum_in_place(doubles_of(values));
  return values;
}

double GridMatrix::norm() const { return std::sqrt(grid_->ranks().sum(local_.squaredNorm())); }

Matrix GridMatrix::times(Op op, const MatrixView& X) const {
  if (grid_->is_single()) return product(local_, op, X);
  const bool plain = op == Op::plain;
  Matrix result = Matrix::Zero(plain ? rows_ : columns_, X.cols());
  result(plain ? held_rows_ : held_columns_, Eigen::all) =
      product(local_, op, Matrix(X(plain ? held_columns_ : held_rows_, Eigen::all)));
  grid_->ranks().sum_in_place(doubles_of(result));
  return result;
}

}  // namespace phstudy
