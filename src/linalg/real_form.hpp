// Complex quantities that come in conjugate pairs, as real matrices. A pair (a, conj a) becomes the two real
// combinations a + conj a and i (a - conj a); an item that is its own conjugate keeps only the first.
#pragma once

#include "linalg/grid_matrix.hpp"

namespace phstudy {

/// The real indices of a list of items whose pairs stand before its real ones.
struct PairLayout {
  Index pairs = 0;
  Index singles = 0;

  [[nodiscard]] Index items() const { return pairs + singles; }
  [[nodiscard]] Index size() const { return 2 * pairs + singles; }
  [[nodiscard]] bool is_pair(Index item) const { return item < pairs; }
  [[nodiscard]] Index first_index(Index item) const { return item + std::min(item, pairs); }
  [[nodiscard]] Index item_at(Index index) const { return index < 2 * pairs ? index / 2 : index - pairs; }

  /// One row an item becomes its real part and, for a pair, its imaginary part.
  [[nodiscard]] Matrix split(const ComplexMatrix& by_item) const {
    Matrix parts(size(), by_item.cols());
    parts.topRows(2 * pairs) = interleaved(by_item).topRows(2 * pairs);
    parts.bottomRows(singles) = by_item.bottomRows(singles).real();
    return parts;
  }

  /// The inverse of `split`.
  [[nodiscard]] ComplexMatrix join(const MatrixView& parts) const {
    ComplexMatrix by_item(items(), parts.cols());
    interleaved(by_item).topRows(2 * pairs) = parts.topRows(2 * pairs);
    by_item.bottomRows(singles) = parts.middleRows(2 * pairs, singles);
    return by_item;
  }

  /// The items that the real indices `held` belong to. Blocks are even, so a rank holds whole pairs.
  [[nodiscard]] Indices items_at(const Indices& held) const {
    Indices found;
    found.reserve(held.size());
    for (const Index index : held) {
      if (found.empty() || found.back() != item_at(index)) found.push_back(item_at(index));
    }
    return found;
  }
};

/// A form K that is conjugate-linear in its first argument, at K(a, b) and K(a, conj b).
struct PairValue {
  Complex direct, conjugate;
};

/// One block of the real form of K, whose rows and columns are 1 or 2.
class PairBlock {
 public:
  PairBlock(double* corner, Index stride, bool two_rows, bool two_columns)
      : corner_(corner), stride_(stride), two_rows_(two_rows), two_columns_(two_columns) {}

  void add(const PairValue& value) const {
    const Complex sum = 2.0 * (value.direct + value.conjugate);
    const Complex difference = 2.0 * (value.direct - value.conjugate);
    corner_[0] += sum.real();
    if (two_rows_) corner_[1] += sum.imag();
    if (two_columns_) corner_[stride_] -= difference.imag();
    if (two_rows_ && two_columns_) corner_[stride_ + 1] += difference.real();
  }

  /// Completes a diagonal block of which only the upper triangle is up to date.
  void mirror_upper() const {
    if (two_rows_) corner_[1] = corner_[stride_];
  }

  [[nodiscard]] PairValue value() const {
    const Complex sum(corner_[0], two_rows_ ? corner_[1] : 0.0);
    const Complex difference(two_rows_ && two_columns_ ? corner_[stride_ + 1] : 0.0,
                             two_columns_ ? -corner_[stride_] : 0.0);
    return {0.25 * (sum + difference), 0.25 * (sum - difference)};
  }

  /// The same block of a matrix with the same shape.
  [[nodiscard]] PairBlock moved(const Matrix& from, Matrix& to) const {
    return {to.data() + (corner_ - from.data()), stride_, two_rows_, two_columns_};
  }

 private:
  double* corner_;
  Index stride_;
  bool two_rows_, two_columns_;
};

enum class Part { whole, upper };

/// Calls visit(i, j, block) on this rank's blocks of A, where i and j count along `rows.items_at(held rows)`
/// and `columns.items_at(held columns)`.
template <typename Visit>
void for_each_block(GridMatrix& A, const PairLayout& rows, const PairLayout& columns, Part part,
                    Visit visit) {
  Matrix& local = A.local();
  for (Index column = 0, j = 0; column < local.cols(); ++j) {
    const Index global_column = A.held_columns()[column];
    const bool two_columns = global_column < 2 * columns.pairs;
    for (Index row = 0, i = 0; row < local.rows(); ++i) {
      const Index global_row = A.held_rows()[row];
      if (part == Part::upper && global_row > global_column) break;
      const bool two_rows = global_row < 2 * rows.pairs;
      visit(i, j, PairBlock(&local(row, column), local.rows(), two_rows, two_columns));
      row += two_rows ? 2 : 1;
    }
    column += two_columns ? 2 : 1;
  }
}

/// The inner products x_a^H y_b and x_a^H conj(y_b) of the columns that belong to this rank's blocks of A.
struct HeldProducts {
  Indices row_items, column_items;
  ComplexMatrix direct, conjugate;

  HeldProducts(const GridMatrix& A, const PairLayout& rows, const ComplexMatrixView& x,
               const PairLayout& columns, const ComplexMatrixView& y)
      : row_items(rows.items_at(A.held_rows())), column_items(columns.items_at(A.held_columns())) {
    const ComplexMatrix left = x(Eigen::all, row_items), right = y(Eigen::all, column_items);
    direct = complex_product(left, Op::transposed, right);
    conjugate = complex_product(left, Op::transposed, right.conjugate());
  }
};

}  // namespace phstudy
