#include "linalg/decompositions.hpp"

#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

using fortran::leading;
using fortran::narrow;
using fortran::with_workspace;

Matrix probe_vector(Index size) {
  return Vector::LinSpaced(size, 0.0, static_cast<double>(size - 1)).array().square().cos();
}

/// Compares a factorisation with its matrix on one fixed vector, so that no copy of the matrix is kept.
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

/// The QR iteration on a Hessenberg form, by the root alone.
int iterate_on_root(SchurForm& form) {
  const Communicator& ranks = form.T.grid().ranks();
  const int n = narrow(form.T.rows());
  Matrix T = form.T.gather_on_root(), U = form.U.gather_on_root();
  Vector real(n), imaginary(n);
  const int status = !ranks.is_root() ? 0 : with_workspace([&](double* work, int length, int& info) {
    fortran::dhseqr_("S", "V", n, 1, n, T.data(), n, real.data(), imaginary.data(), U.data(), n, work, length,
                     info);
  });
  form.T.scatter_from_root(T);
  form.U.scatter_from_root(U);
  return status;
}

int scalapack_schur(SchurForm& form) {
  const int n = narrow(form.T.rows());
  const auto layout = form.T.descriptor();
  double *T = form.T.local().data(), *U = form.U.local().data();
  const auto clear_below_subdiagonal = [&] {
    form.T.for_each([](Index i, Index j, double& entry) { entry = i > j + 1 ? 0.0 : entry; });
  };
  const Communicator& ranks = form.T.grid().ranks();

  Vector tau = Vector::Zero(n + form.T.grid().block_size());
  form.U.add_to_diagonal(Vector::Ones(n));
  int status = with_workspace([&](double* work, int length, int& info) {
    fortran::pdgehrd_(n, 1, n, T, 1, 1, layout.data(), tau.data(), work, length, info);
  });
  if (ranks.any(status != 0)) return status;
  status = with_workspace([&](double* work, int length, int& info) {
    fortran::pdormhr_("L", "N", n, n, 1, n, T, 1, 1, layout.data(), tau.data(), U, 1, 1, layout.data(), work,
                      length, info);
  });
  if (ranks.any(status != 0)) return status;
  clear_below_subdiagonal();
  // pdhseqr spends its time in small messages, and is slower than one core up to some thousand rows.
  if (const Index block = form.T.grid().block_size(); n <= block * block) return iterate_on_root(form);

  // The query reads IWORK(1) before setting it, and the pdtrord query within it writes IWORK(1:N).
  // Its answer leaves out what the nested deflation windows need, and they overrun it unchecked.
  const Index spare = 2 * form.T.local().size() + 32 * (Index{n} + 1024);
  std::vector<int> integers(n + 1, 0);
  Vector real = Vector::Zero(n), imaginary = Vector::Zero(n);
  status = with_workspace(
      [&](double* work, int length, int& info) {
        if (length >= 0) integers.assign(integers[0] + 16 * (Index{n} + 1024), 0);
        fortran::pdhseqr_("S", "V", n, 1, n, T, layout.data(), real.data(), imaginary.data(), U,
                          layout.data(), work, length, integers.data(),
                          length < 0 ? -1 : narrow(std::ssize(integers)), info);
      },
      spare);
  if (ranks.any(status != 0)) return status;
  clear_below_subdiagonal();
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

GridEigen symmetric_eigen(GridMatrix A) {
  const Grid& grid = A.grid();
  const int n = narrow(A.rows());
  if (!std::isfinite(A.norm())) throw NumericalError("an eigenvalue problem met NaN or infinity");
  count_flops(4.0 * static_cast<double>(A.local().size() * n));
  GridEigen result{Vector(n), GridMatrix(grid, grid.is_single() ? 0 : n, n)};
  std::vector<int> integers(16 * (A.rows() + grid.ranks().size()));
  const int integer_count = narrow(std::ssize(integers));
  const auto layout = A.descriptor();
  const int status = with_workspace(
      [&](double* work, int length, int& info) {
        if (grid.is_single()) {
          fortran::dsyevd_("V", "U", n, A.local().data(), leading(A.local()), result.values.data(), work,
                           length, integers.data(), integer_count, info);
        } else {
          fortran::pdsyevd_("V", "U", n, A.local().data(), 1, 1, layout.data(), result.values.data(),
                            result.vectors.local().data(), 1, 1, layout.data(), work, length, integers.data(),
                            integer_count, info);
        }
      },
      // pdsyevd's query leaves out some of what pdormtr needs.
      grid.is_single() ? 0 : A.local().size() + 4 * grid.block_size() * (grid.block_size() + n));
  if (grid.ranks().any(status != 0))
    throw NumericalError(fmt::format("an eigenvalue problem did not converge (INFO = {})", status));
  if (grid.is_single()) result.vectors = std::move(A);
  grid.ranks().broadcast(doubles_of(result.values));
  return result;
}

RightSingular right_singular(const GridMatrix& A) {
  // The negative puts the largest first.
  GridMatrix squares(A.grid(), A.columns(), A.columns());
  add_gram(-1.0, A, squares);
  GridEigen eigen = symmetric_eigen(std::move(squares));
  const GridMatrix& V = eigen.vectors;
  const Matrix probe = probe_vector(A.columns());
  const Matrix gap = A.times(Op::transposed, A.times(Op::plain, probe)) +
                     V.times(Op::plain, eigen.values.asDiagonal() * V.times(Op::transposed, probe));
  if (A.grid().ranks().any(!(gap.norm() <= 1e-11 * eigen.values.blueNorm() * probe.norm())))
    throw NumericalError("the SVD did not converge");
  return {std::move(eigen.vectors), (-eigen.values).cwiseMax(std::numeric_limits<double>::min()).cwiseSqrt()};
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
