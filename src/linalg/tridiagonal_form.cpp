#include "linalg/tridiagonal_form.hpp"

#include "linalg/lapack.hpp"
#include "linalg/vector_clones.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

using fortran::leading;
using fortran::narrow;

/// Every rank repeats the work within a panel of the reduction, so it is narrow.
constexpr Index reduction_panel = 24;
/// Wide enough for products at the BLAS's full rate.
constexpr Index product_panel = 128;

Index count_below(const Indices& held, Index end) {
  return std::ranges::lower_bound(held, end) - held.begin();
}

/// For four columns of A: y += A along, and across += A^T x, in one pass over memory.
PHSTUDY_VECTOR_CLONES void multiply_both_ways(const double* A, Index stride, Index rows, const double* x,
                                              const double* along, double* y, double* across) {
  const double *a = A, *b = a + stride, *c = b + stride, *d = c + stride;
  const double along_a = along[0], along_b = along[1], along_c = along[2], along_d = along[3];
  double across_a = 0.0, across_b = 0.0, across_c = 0.0, across_d = 0.0;
#pragma omp simd reduction(+ : across_a, across_b, across_c, across_d)
  for (Index i = 0; i < rows; ++i) {
    y[i] += (a[i] * along_a + b[i] * along_b) + (c[i] * along_c + d[i] * along_d);
    across_a += a[i] * x[i];
    across_b += b[i] * x[i];
    across_c += c[i] * x[i];
    across_d += d[i] * x[i];
  }
  across[0] += across_a;
  across[1] += across_b;
  across[2] += across_c;
  across[3] += across_d;
}

/// The product with the symmetric matrix whose upper triangle is the leading corner of A.
Vector symmetric_times(const GridMatrix& A, const Vector& x) {
  const Indices &held_rows = A.held_rows(), &held_columns = A.held_columns();
  const std::span rows(held_rows.data(), count_below(held_rows, x.size()));
  const std::span columns(held_columns.data(), count_below(held_columns, x.size()));
  const Vector by_row = x(rows), by_column = x(columns);
  Vector down = Vector::Zero(by_row.size()), across = Vector::Zero(by_column.size());
  const Matrix& local = A.local();
  for (Index first = 0; first < by_column.size(); first += 4) {
    const Index last = std::min(first + 4, by_column.size());
    const Index common = last == first + 4 ? count_below(held_rows, columns[first]) : 0;
    if (common > 0) {
      multiply_both_ways(&local(0, first), local.rows(), common, by_row.data(), &by_column[first],
                         down.data(), &across[first]);
    }
    for (Index j = first; j < last; ++j) {
      for (Index i = common; i < by_row.size() && rows[i] <= columns[j]; ++i) {
        down[i] += local(i, j) * by_column[j];
        if (rows[i] < columns[j]) across[j] += local(i, j) * by_row[i];
      }
    }
  }
  Vector y = Vector::Zero(x.size());
  y(rows) = down;
  y(columns) += across;
  A.grid().ranks().sum_in_place(doubles_of(y));
  return y;
}

/// y += alpha op(A) x.
void add_image(double alpha, const MatrixView& A, Op op, const Vector& x, Vector& y) {
  if (A.size() == 0) return;
  fortran::dgemv_(flag_of(op), narrow(A.rows()), narrow(A.cols()), alpha, A.data(), leading(A), x.data(), 1,
                  1.0, y.data(), 1);
}

/// Exchanges the columns 2k and 2k + 1.
Matrix with_pairs_swapped(Matrix pairs) {
  for (Index k = 0; k < pairs.cols(); k += 2) pairs.col(k).swap(pairs.col(k + 1));
  return pairs;
}

/// Reduces the columns [first, end), from the right. Returns pairs of columns v, w: the corner that is left
/// still has to lose the sum of v w^T + w v^T.
Matrix reduce_panel(TridiagonalForm& form, Index first, Index end) {
  GridMatrix& A = form.reflectors;
  Matrix panel = A.gather({0, first, end, end - first}), pairs = Matrix::Zero(end, 2 * (end - first));
  for (Index j = end - 1; j >= first; --j) {
    const auto earlier = pairs.rightCols(2 * (end - 1 - j));
    Vector v = panel.col(j - first).head(j + 1);
    add_image(-1.0, earlier.topRows(j + 1), Op::plain, with_pairs_swapped(earlier.row(j)).transpose(), v);
    // A column that cancels to rounding must give every rank the same reflector.
    A.grid().ranks().broadcast(doubles_of(v));
    double& tau = form.tau[j - 1];
    fortran::dlarfg_(narrow(j), v[j - 1], v.data(), 1, tau);
    panel.col(j - first).head(j + 1) = v;
    v.conservativeResize(j);
    v[j - 1] = 1.0;

    Vector w = symmetric_times(A, v), overlaps = Vector::Zero(earlier.cols());
    add_image(1.0, earlier.topRows(j), Op::transposed, v, overlaps);
    add_image(-1.0, earlier.topRows(j), Op::plain, with_pairs_swapped(overlaps.transpose()).transpose(), w);
    pairs.col(2 * (j - first)).head(j) = v;
    pairs.col(2 * (j - first) + 1).head(j) = tau * (w - 0.5 * tau * w.dot(v) * v);
  }
  A.place(0, first, panel);
  return pairs;
}

/// As pdsytrd, which reads the matrix twice for each column and so takes as long on two ranks as dsytrd on
/// one.
void reduce_on_grid(TridiagonalForm& form) {
  GridMatrix& A = form.reflectors;
  for (Index end = A.rows(); end > 1; end -= reduction_panel) {
    const Index first = std::max<Index>(1, end - reduction_panel);
    const Matrix pairs = reduce_panel(form, first, end);
    const std::span rows(A.held_rows().data(), count_below(A.held_rows(), first));
    const std::span columns(A.held_columns().data(), count_below(A.held_columns(), first));
    const Matrix left = pairs(rows, Eigen::all), right = with_pairs_swapped(pairs(columns, Eigen::all));
    for (Index j = 0; j < right.rows(); j += product_panel) {
      const Index width = std::min(product_panel, right.rows() - j);
      const Index height = count_below(A.held_rows(), columns[j + width - 1] + 1);
      multiply(-1.0, left.topRows(height), Op::plain, right.middleRows(j, width), Op::transposed, 1.0,
               A.local().block(0, j, height, width));
    }
  }
  form.diagonal = A.diagonal();
  form.beside.head(A.rows() - 1) = A.diagonal(1);
}

/// All of T's, by divide and conquer, and their eigenvalues.
GridMatrix tridiagonal_eigenvectors(const TridiagonalForm& form, Vector& values) {
  const Grid& grid = form.reflectors.grid();
  const int n = narrow(form.diagonal.size());
  GridMatrix Z(grid, n, n);
  values = form.diagonal;
  Vector beside = form.beside;
  std::vector<int> integers(16 * (Z.rows() + grid.ranks().size()));
  const int integer_count = narrow(std::ssize(integers));
  const int status = fortran::with_workspace(
      [&](double* work, int length, int& info) {
        if (grid.is_single()) {
          fortran::dstedc_("I", n, values.data(), beside.data(), Z.local().data(), n, work, length,
                           integers.data(), integer_count, info);
        } else {
          fortran::pdstedc_("I", n, values.data(), beside.data(), Z.local().data(), 1, 1,
                            Z.descriptor().data(), work, length, integers.data(), integer_count, info);
        }
      },
      // pdstedc's query leaves out what its final sort needs.
      grid.is_single() ? 0 : 4 * grid.block_size() * (grid.block_size() + n));
  if (grid.ranks().any(status != 0))
    throw NumericalError(fmt::format("an eigenvalue problem did not converge (INFO = {})", status));
  grid.ranks().broadcast(doubles_of(values));
  return Z;
}

/// Z = H(end - 1) ... H(first) Z = Z - V W^T, where W (I + U diag(tau)) = Z^T V diag(tau) and U is the strict
/// upper triangle of V^T V.
void apply_reflectors(const TridiagonalForm& form, Index first, Index end, GridMatrix& Z) {
  const Index count = end - first;
  Matrix V = form.reflectors.gather({0, first + 1, end, count});
  V.bottomRows(count).triangularView<Eigen::StrictlyLower>().setZero();
  V.bottomRows(count).diagonal().setOnes();
  const auto tau = form.tau.segment(first, count).asDiagonal();
  const Matrix coupling = Matrix(upper_gram(V).triangularView<Eigen::StrictlyUpper>()) * tau;

  const std::span rows(Z.held_rows().data(), count_below(Z.held_rows(), end));
  V = V(rows, Eigen::all).eval();
  auto top = Z.local().topRows(V.rows());
  Matrix W = product(top, Op::transposed, V) * tau;
  if (Z.grid().rows() > 1) {
    Matrix whole = Matrix::Zero(Z.columns(), count);
    whole(Z.held_columns(), Eigen::all) = W;
    Z.grid().ranks().sum_in_place(doubles_of(whole));
    W = whole(Z.held_columns(), Eigen::all);
  }
  fortran::dtrsm_("R", "U", "N", "U", narrow(W.rows()), narrow(count), 1.0, coupling.data(),
                  leading(coupling), W.data(), leading(W));
  multiply(-1.0, V, Op::plain, W, Op::transposed, 1.0, top);
}

}  // namespace

TridiagonalForm tridiagonal_form(GridMatrix A) {
  const Index n = A.rows();
  if (!std::isfinite(A.norm())) throw NumericalError("an eigenvalue problem met NaN or infinity");
  Vector probed = symmetric_times(A, probe_vector(n));
  TridiagonalForm form{std::move(A), Vector::Zero(n), Vector::Zero(n), Vector::Zero(n), std::move(probed)};
  if (n == 0) return form;
  Matrix& local = form.reflectors.local();
  const bool is_single = form.reflectors.grid().is_single();
  count_flops((is_single ? 4.0 : 2.0) / 3.0 * static_cast<double>(local.size() * n));
  if (!is_single) {
    reduce_on_grid(form);
    return form;
  }
  const int status = fortran::with_workspace([&](double* work, int length, int& info) {
    fortran::dsytrd_("U", narrow(n), local.data(), leading(local), form.diagonal.data(), form.beside.data(),
                     form.tau.data(), work, length, info);
  });
  fortran::require_success(status, "dsytrd");
  return form;
}

Vector eigenvalues(const TridiagonalForm& form) {
  Vector values = form.diagonal, beside = form.beside;
  int info = 0;
  fortran::dsterf_(narrow(values.size()), values.data(), beside.data(), info);
  const Communicator& ranks = form.reflectors.grid().ranks();
  if (ranks.any(info != 0)) throw NumericalError("an eigenvalue problem did not converge");
  ranks.broadcast(doubles_of(values));
  return values;
}

GridMatrix lowest_eigenvectors(const TridiagonalForm& form, Index count) {
  const Grid& grid = form.reflectors.grid();
  const Index n = form.diagonal.size();
  if (count == 0) return {grid, n, 0};
  Vector values;
  GridMatrix Z = tridiagonal_eigenvectors(form, values);
  if (count < n) Z = part_of(Z, {0, 0, n, count});
  const Index step = std::clamp<Index>(n / 8, 8, product_panel);
  for (Index first = 0; first < n - 1; first += step)
    apply_reflectors(form, first, std::min(first + step, n - 1), Z);

  const Vector probe = probe_vector(n);
  const Matrix gap =
      Z.times(Op::transposed, form.probed) - values.head(count).asDiagonal() * Z.times(Op::transposed, probe);
  if (grid.ranks().any(!(gap.norm() <= 1e-11 * values.blueNorm() * probe.norm())))
    throw NumericalError("an eigenvalue problem did not converge");
  return Z;
}

}  // namespace phstudy
