// Blocked reordering of a real Schur form: eigenvalues are swapped within a small diagonal window, and the
// window's rotation reaches the rest of T and U as matrix products. dtrsen on the whole form works a row at a
// time, and pdtrord may reorder only in part.
#include "linalg/decompositions.hpp"
#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

constexpr Index eigenvalues_per_move = 40;

/// Sorts the unstable eigenvalues of T[first:last, first:last] to its top, and updates their flags.
void sort_window(SchurForm& form, Index first, Index last, std::vector<int>& unstable) {
  const Index size = last - first;
  const auto flags = std::span(unstable).subspan(first, size);
  if (std::ranges::is_sorted(flags, std::greater())) return;

  const Communicator& ranks = form.T.grid().ranks();
  Matrix block = form.T.gather({first, first, size, size}), Q = Matrix::Identity(size, size);
  Vector real(size), imaginary(size), work(size);
  const int n = fortran::narrow(size);
  int moved = 0, integer_work = 0, info = 0;
  double condition = 0.0, separation = 0.0;
  if (ranks.is_root()) {
    fortran::dtrsen_("N", "V", flags.data(), n, block.data(), n, Q.data(), n, real.data(), imaginary.data(),
                     moved, condition, separation, work.data(), n, &integer_work, 1, info);
  }
  if (ranks.any(info != 0)) throw NumericalError("two eigenvalues are too close to be reordered");
  ranks.broadcast(doubles_of(block));
  ranks.broadcast(doubles_of(Q));
  transform_window(form, first, block, Q);
  std::ranges::sort(flags, std::greater());
}

}  // namespace

void transform_window(SchurForm& form, Index first, const Matrix& block, const Matrix& Q) {
  const Index size = Q.rows(), n = form.T.rows(), last = first + size;
  const GridMatrix rotation(form.T.grid(), Q);
  const auto rotate = [&](GridMatrix& A, const Window& window, Side side) {
    const GridMatrix part = part_of(A, window);
    const GridMatrix rotated =
        side == Side::left ? product(rotation, Op::transposed, part) : product(part, Op::plain, rotation);
    add(1.0, rotated, rotated.all(), Op::plain, 0.0, A, window.row, window.column);
  };
  rotate(form.T, {first, last, size, n - last}, Side::left);
  rotate(form.T, {0, first, first, size}, Side::right);
  rotate(form.U, {0, first, n, size}, Side::right);
  form.T.place(first, first, block);
}

void move_unstable_first(SchurForm& form) {
  const Index n = form.T.rows();
  std::vector<int> unstable(n);
  for (Index k = 0; k < n; ++k) unstable[k] = form.eigenvalues[k].real() > 0.0 ? 1 : 0;
  const auto splits_pair = [&](Index k) {
    return k > 0 && k < n && form.T.gather({k, k - 1, 1, 1})(0, 0) != 0.0;
  };

  for (Index settled = 0;;) {
    while (settled < n && unstable[settled] != 0) ++settled;
    Index last = settled, carried = 0;
    for (Index k = settled; k < n && carried < eigenvalues_per_move; ++k) {
      if (unstable[k] == 0) continue;
      ++carried;
      last = k + 1;
    }
    if (carried == 0) break;
    if (splits_pair(last)) ++last;
    for (Index first = last; first > settled;) {
      first = std::max(settled, last - 2 * eigenvalues_per_move - 4);
      if (splits_pair(first)) --first;
      sort_window(form, first, last, unstable);
      last = first + std::count(unstable.begin() + first, unstable.begin() + last, 1);
    }
  }
  form.eigenvalues = schur_eigenvalues(form.T);
}

}  // namespace phstudy
