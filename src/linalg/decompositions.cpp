#include "linalg/decompositions.hpp"

#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

using fortran::leading;
using fortran::narrow;
using fortran::with_workspace;

/// Compares a factorisation with its matrix on `probe_vector`.
class ResidualProbe {
 public:
  ResidualProbe(const GridMatrix& A, const char* name)
      : grid_(A.grid()), name_(name), norm_(A.norm()), vector_(probe_vector(A.columns())) {
    if (!std::isfinite(norm_)) throw NumericalError(fmt::format("the {} met NaN or infinity", name_));
    image_ = A.times(Op::plain, vector_);
  }

  [[nodiscard]] const Matrix& vector() const { return vector_; }

  void check(const Matrix& image, int info) const {
    const bool small = (image - image_).norm() <= 1e-11 * norm_ * vector_.norm();
    if (grid_.ranks().any(info != 0 || !small)) {
      throw NumericalError(fmt::format("the {} did not converge (INFO = {})", name_, info));
    }
  }

 private:
  const Grid& grid_;
  const char* name_;
  double norm_;
  Matrix vector_, image_;
};

int lapack_schur(SchurForm& form) {
  Matrix &T = form.T.local(), &U = form.U.local();
  Vector real(T.rows()), imaginary(T.rows());
  int selected = 0;
  return with_workspace([&](double* work, int length, int& info) {
    fortran::dgees_("V", "N", nullptr, narrow(T.rows()), T.data(), leading(T), selected, real.data(),
                    imaginary.data(), U.data(), leading(U), work, length, nullptr, info);
  });
}

/// pdhseqr can leave a 2 x 2 block with real eigenvalues or an unequal diagonal, which LAPACK refuses.
void standardise_blocks(SchurForm& form) {
  const Vector below = form.T.diagonal(-1), middle = form.T.diagonal(), above = form.T.diagonal(1);
  for (Index k = 0; k < below.size(); ++k) {
    if (below[k] == 0.0 || (middle[k] == middle[k + 1] && below[k] * above[k] < 0.0)) continue;
    Matrix block{{middle[k], above[k]}, {below[k], middle[k + 1]}};
    std::array<double, 4> eigenvalues{};
    double cosine = 1.0, sine = 0.0;
    fortran::dlanv2_(block(0, 0), block(0, 1), block(1, 0), block(1, 1), eigenvalues[0], eigenvalues[1],
                     eigenvalues[2], eigenvalues[3], cosine, sine);
    transform_window(form, k, block, Matrix{{cosine, -sine}, {sine, cosine}});
  }
}

void clear_below_subdiagonal(GridMatrix& A) {
  A.for_each([](Index i, Index j, double& entry) { entry = i > j + 1 ? 0.0 : entry; });
}

/// Overwrites the Hessenberg matrix H with its Schur form U^T H U, and X, of any number of rows, with X U.
int iterate_qr(Matrix& H, Matrix& X) {
  // Where dhseqr changes from one pair of shifts to many. It would insist on a square X.
  constexpr int most_for_double_shift = 75;
  const int n = narrow(H.rows()), rows = narrow(X.rows());
  Vector real(n), imaginary(n);
  int status = 1;
  if (n <= most_for_double_shift) {
    fortran::dlahqr_(1, 1, n, 1, n, H.data(), n, real.data(), imaginary.data(), 1, rows, X.data(), rows,
                     status);
  }
  if (status != 0) {
    status = with_workspace([&](double* work, int length, int& info) {
      fortran::dlaqr0_(1, 1, n, 1, n, H.data(), n, real.data(), imaginary.data(), 1, rows, X.data(), rows,
                       work, length, info);
    });
  }
  if (n > 2) H.bottomLeftCorner(n - 2, n - 2).triangularView<Eigen::Lower>().setZero();
  return status;
}

/// The QR iteration by the root alone.
int iterate_on_root(SchurForm& form) {
  const Grid& grid = form.T.grid();
  if (grid.is_single()) return iterate_qr(form.T.local(), form.U.local());
  Matrix T = form.T.gather_on_root(), U = form.U.gather_on_root();
  const int status = grid.ranks().is_root() ? iterate_qr(T, U) : 0;
  form.T.scatter_from_root(T);
  form.U.scatter_from_root(U);
  return status;
}

/// Overwrites A with the Hessenberg form Q^T A Q, and X with X Q.
void reduce_to_hessenberg(GridMatrix& A, GridMatrix& X) {
  const Grid& grid = A.grid();
  const int n = narrow(A.rows()), rows = narrow(X.rows());
  double *a = A.local().data(), *x = X.local().data();
  Vector tau = Vector::Zero(n + grid.block_size());
  int status = with_workspace([&](double* work, int length, int& info) {
    if (grid.is_single()) return fortran::dgehrd_(n, 1, n, a, n, tau.data(), work, length, info);
    fortran::pdgehrd_(n, 1, n, a, 1, 1, A.descriptor().data(), tau.data(), work, length, info);
  });
  if (!grid.ranks().any(status != 0)) {
    status = with_workspace([&](double* work, int length, int& info) {
      if (grid.is_single())
        return fortran::dormhr_("R", "N", rows, n, 1, n, a, n, tau.data(), x, rows, work, length, info);
      fortran::pdormhr_("R", "N", rows, n, 1, n, a, 1, 1, A.descriptor().data(), tau.data(), x, 1, 1,
                        X.descriptor().data(), work, length, info);
    });
  }
  if (grid.ranks().any(status != 0))
    throw NumericalError(fmt::format("the Hessenberg reduction failed (INFO = {})", status));
  clear_below_subdiagonal(A);
}

int scalapack_schur(SchurForm& form) {
  const int n = narrow(form.T.rows());
  const auto layout = form.T.descriptor();
  double *T = form.T.local().data(), *U = form.U.local().data();
  const Communicator& ranks = form.T.grid().ranks();
  form.U.add_to_diagonal(Vector::Ones(n));
  reduce_to_hessenberg(form.T, form.U);
  // pdhseqr spends its time in small messages, and is slower than one core up to some thousand rows.
  if (const Index block = form.T.grid().block_size(); n <= block * block) return iterate_on_root(form);

  // The query reads IWORK(1) before setting it, and the pdtrord query within it writes IWORK(1:N).
  // Its answer leaves out what the nested deflation windows need, and they overrun it unchecked.
  const Index spare = 2 * form.T.local().size() + 32 * (Index{n} + 1024);
  std::vector<int> integers(n + 1, 0);
  Vector real = Vector::Zero(n), imaginary = Vector::Zero(n);
  const int status = with_workspace(
      [&](double* work, int length, int& info) {
        if (length >= 0) integers.assign(integers[0] + 16 * (Index{n} + 1024), 0);
        fortran::pdhseqr_("S", "V", n, 1, n, T, layout.data(), real.data(), imaginary.data(), U,
                          layout.data(), work, length, integers.data(),
                          length < 0 ? -1 : narrow(std::ssize(integers)), info);
      },
      spare);
  if (ranks.any(status != 0)) return status;
  clear_below_subdiagonal(form.T);
  standardise_blocks(form);
  return 0;
}

SchurForm checked_schur(GridMatrix A) {
  const Grid& grid = A.grid();
  const Index n = A.rows();
  const ResidualProbe probe(A, "Schur decomposition");
  SchurForm form{std::move(A), GridMatrix(grid, n, n), {}};
  if (n == 0) return form;
  count_flops(15.0 * static_cast<double>(form.T.local().size() * n));
  const int status = grid.is_single() ? lapack_schur(form) : scalapack_schur(form);
  const Matrix inner = form.T.times(Op::plain, form.U.times(Op::transposed, probe.vector()));
  probe.check(form.U.times(Op::plain, inner), status);
  form.eigenvalues = schur_eigenvalues(form.T);
  return form;
}

}  // namespace

Svd svd(GridMatrix A) {
  const Grid& grid = A.grid();
  const Index size = std::min(A.rows(), A.columns());
  Svd result{GridMatrix(grid, A.rows(), size), GridMatrix(grid, size, A.columns()), Vector::Zero(size)};
  if (size == 0) return result;
  const ResidualProbe probe(A, "SVD");
  count_flops(9.0 * static_cast<double>(A.local().size() * size));
  const int m = narrow(A.rows()), n = narrow(A.columns());
  Matrix &U = result.U.local(), &Vt = result.Vt.local();
  std::vector<int> integers(8 * size);
  const int status = with_workspace([&](double* work, int length, int& info) {
    if (grid.is_single()) {
      fortran::dgesdd_("S", m, n, A.local().data(), leading(A.local()), result.values.data(), U.data(),
                       leading(U), Vt.data(), leading(Vt), work, length, integers.data(), info);
    } else {
      fortran::pdgesvd_("V", "V", m, n, A.local().data(), 1, 1, A.descriptor().data(), result.values.data(),
                        U.data(), 1, 1, result.U.descriptor().data(), Vt.data(), 1, 1,
                        result.Vt.descriptor().data(), work, length, info);
    }
  });
  grid.ranks().broadcast(doubles_of(result.values));
  const Matrix inner = result.values.asDiagonal() * result.Vt.times(Op::plain, probe.vector());
  // pdgesvd reports size + 1 when the ranks' values differ at all. They do where a rank holds no part of the
  // vectors, since dbdsqr then takes another algorithm.
  probe.check(result.U.times(Op::plain, inner), !grid.is_single() && status == size + 1 ? 0 : status);
  return result;
}

RightSingular right_singular(const GridMatrix& A) {
  // The negative puts the largest first.
  GridMatrix squares(A.grid(), A.columns(), A.columns());
  add_gram(-1.0, A, squares);
  TridiagonalForm form = tridiagonal_form(std::move(squares));
  Vector values = (-eigenvalues(form)).cwiseMax(std::numeric_limits<double>::min()).cwiseSqrt();
  return {std::move(values), std::move(form)};
}

SchurForm schur(GridMatrix A) {
  if (A.grid().is_single()) return checked_schur(std::move(A));
  try {
    return checked_schur(A);
  } catch (const NumericalError&) {
    // pdhseqr now and then returns a wrong form with INFO = 0. A reflection of the matrix takes another path.
    const Matrix normal = Vector::LinSpaced(A.rows(), 1.0, 2.0).normalized();
    A.add_outer(-2.0, A.times(Op::plain, normal), normal);
    A.add_outer(-2.0, normal, A.times(Op::transposed, normal));
    SchurForm form = checked_schur(std::move(A));
    form.U.add_outer(-2.0, normal, form.U.times(Op::transposed, normal));
    return form;
  }
}

SchurForm schur_seen_by(GridMatrix A, const Matrix& C) {
  const Grid& grid = A.grid();
  const Index n = A.rows(), rows = C.rows();
  const double norm = A.norm();
  if (!std::isfinite(norm)) throw NumericalError("the Schur decomposition met NaN or infinity");
  // Two more rows, p^T and p^T A, show whether p^T A U = p^T U T.
  const Vector probe = probe_vector(n);
  SchurForm form{std::move(A), GridMatrix(grid, rows + 2, n), {}};
  int status = 0;
  if (n > 0) {
    form.U.place(0, 0, C);
    form.U.place(rows, 0, probe.transpose());
    form.U.place(rows + 1, 0, form.T.times(Op::transposed, probe).transpose());
    count_flops(10.0 * static_cast<double>(form.T.local().size() * n));
    reduce_to_hessenberg(form.T, form.U);
    status = iterate_on_root(form);
  }
  const Matrix probes = form.U.gather({rows, 0, 2, n}).transpose();
  const double gap = (form.T.times(Op::transposed, probes.col(0)) - probes.col(1)).norm();
  if (grid.ranks().any(status != 0 || !(gap <= 1e-11 * norm * probe.norm())))
    throw NumericalError(fmt::format("the Schur decomposition did not converge (INFO = {})", status));
  form.U = part_of(form.U, {0, 0, rows, n});
  form.eigenvalues = schur_eigenvalues(form.T);
  return form;
}

ComplexVector schur_eigenvalues(const GridMatrix& T) {
  const Vector below = T.diagonal(-1), above = T.diagonal(1);
  ComplexVector eigenvalues = T.diagonal();
  for (Index k = 0; k < below.size(); ++k) {
    if (below[k] == 0.0) continue;
    eigenvalues[k].imag(std::sqrt(std::abs(below[k])) * std::sqrt(std::abs(above[k])));
    eigenvalues[k + 1] = std::conj(eigenvalues[k]);
  }
  return eigenvalues;
}

}  // namespace phstudy
