#include "synthesis/sparse_realization.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "linalg/decompositions.hpp"
#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

/// The most states that are left together in a triangular section.
constexpr Index largest_section = 4;

/// Of the diagonal block of a quasi-triangular T that starts at k.
Index block_size_at(const MatrixView& T, Index k) { return k + 1 < T.rows() && T(k + 1, k) != 0.0 ? 2 : 1; }

/// The 2 x 2 blocks are in standard form, with equal diagonal entries.
Complex block_pole_at(const MatrixView& T, Index k) {
  if (block_size_at(T, k) == 1) return T(k, k);
  return {T(k, k), std::sqrt(std::abs(T(k, k + 1))) * std::sqrt(std::abs(T(k + 1, k)))};
}

/// X of A X + sign X op(B) = C for Schur forms A and B; empty if it overflows. Where the spectra touch,
/// dtrsyl moves an eigenvalue by a rounding error and says so in INFO, which does no harm here.
std::optional<Matrix> solve_sylvester(const MatrixView& A, int sign, const MatrixView& B, Op op_B, Matrix C) {
  using fortran::leading, fortran::narrow;
  double scale = 1.0;
  int info = 0;
  fortran::dtrsyl_("N", flag_of(op_B), sign, narrow(A.rows()), narrow(B.rows()), A.data(), leading(A),
                   B.data(), leading(B), C.data(), leading(C), scale, info);
  if (info < 0 || scale != 1.0 || !C.allFinite()) return std::nullopt;
  return C;
}

/// Works on [0 C 0; 0 T B; 0 0 0], which is quasi-triangular itself, so that dtrexc also rotates B and C.
class BlockSplitter {
 public:
  explicit BlockSplitter(const StateSpace& system)
      : ports_(system.ports()), first_(ports_), end_(ports_ + system.order()) {
    const Grid alone;
    const SchurForm form = schur(GridMatrix(alone, system.A));
    const Index n = system.order();
    M_ = Matrix::Zero(end_ + ports_, end_ + ports_);
    M_.block(first_, first_, n, n) = form.T.local();
    M_.block(0, first_, ports_, n) = product(system.C, Op::plain, form.U.local());
    M_.block(first_, end_, n, ports_) = product(form.U.local(), Op::transposed, system.B);
  }

  [[nodiscard]] bool done() const { return first_ == end_; }

  Section take_block(double bound) {
    Index cut = bound > 0.0 ? first_ + block_size_at(M_, first_) : end_;
    while (cut < end_ && !decouple(cut, bound)) {
      // Growing by a share of the size keeps the cost cubic if all poles belong together.
      const Index wanted = std::min(end_, cut + 1 + (cut - first_) / 4);
      while (cut < wanted) cut = draw_nearest(cut);
    }
    const Index size = cut - first_, first = std::exchange(first_, cut);
    return {M_.block(first, first, size, size), M_.block(first, end_, size, ports_),
            M_.block(0, first, ports_, size)};
  }

 private:
  /// With T11 X - X T22 = -T12, the states z1 = x1 - X x2 do not depend on x2.
  bool decouple(Index cut, double bound) {
    const Index size = cut - first_, rest = end_ - cut;
    const auto X = solve_sylvester(M_.block(first_, first_, size, size), -1, M_.block(cut, cut, rest, rest),
                                   Op::plain, -M_.block(first_, cut, size, rest));
    if (!X || X->cwiseAbs().maxCoeff() > bound) return false;
    multiply(-1.0, *X, Op::plain, M_.block(cut, end_, rest, ports_), Op::plain, 1.0,
             M_.block(first_, end_, size, ports_));
    multiply(1.0, M_.block(0, first_, ports_, size), Op::plain, *X, Op::plain, 1.0,
             M_.block(0, cut, ports_, rest));
    return true;
  }

  /// Moves the pole that is nearest to the block, for its size, to `cut`. Returns the new end of the block.
  Index draw_nearest(Index cut) {
    std::vector<Complex> inside;
    for (Index k = first_; k < cut; k += block_size_at(M_, k)) inside.push_back(block_pole_at(M_, k));
    Index nearest = cut;
    double least = infinity;
    for (Index k = cut; k < end_; k += block_size_at(M_, k)) {
      const Complex pole = block_pole_at(M_, k);
      for (const Complex other : inside) {
        const double distance = std::norm(pole - other);
        if (distance < least) {
          least = distance;
          nearest = k;
        }
      }
    }
    // If a swap is refused the form stays valid, and the block takes whichever pole is next.
    const int n = fortran::narrow(M_.rows());
    int from = fortran::narrow(nearest + 1), to = fortran::narrow(cut + 1), info = 0;
    Vector work(n);
    double unused = 0.0;
    fortran::dtrexc_("N", n, M_.data(), n, &unused, 1, from, to, work.data(), info);
    return cut + block_size_at(M_, cut);
  }

  Index ports_, first_, end_;
  Matrix M_;
};

void keep_left_of_axis(Matrix& T, double slowest) {
  for (Index k = 0; k < T.rows(); k += block_size_at(T, k)) {
    const double rightmost = -1e-15 * std::max(std::abs(block_pole_at(T, k)), slowest);
    for (Index j = k; j < k + block_size_at(T, k); ++j) T(j, j) = std::min(T(j, j), rightmost);
  }
}

/// Makes the Gramian of one pole or pair the identity, so that A + A^T = -B B^T, and returns the L of x = L
/// z. A pair that is really a double pole, with only one state within reach of the inputs, is reduced to that
/// state.
Matrix make_input_normal(Matrix& A, Matrix& B) {
  const double size = B.blueNorm();
  B /= size;
  if (A.rows() == 1) {
    const double root = std::sqrt(-2.0 * A(0, 0));
    B *= root;
    return Matrix::Constant(1, 1, size / root);
  }
  // The Gramian is F F^T for F = [sqrt(det A) B, (A - tr A) B] / sqrt(-2 tr A det A), and L its Cholesky
  // factor with the larger row of F first.
  Matrix shifted = A;
  shifted.diagonal().array() -= A.trace();
  Matrix F(2, 2 * B.cols());
  F << B, product(shifted, Op::plain, B) / std::abs(block_pole_at(A, 0));
  F /= std::sqrt(-2.0 * A.trace());
  const Index lead = F.row(0).norm() >= F.row(1).norm() ? 0 : 1, other = 1 - lead;
  Matrix L = Matrix::Zero(2, 2), normal_B(2, B.cols());
  L(lead, 0) = F.row(lead).norm();
  L(other, 0) = F.row(other).dot(F.row(lead)) / L(lead, 0);
  L(other, 1) = (F.row(other) - L(other, 0) / L(lead, 0) * F.row(lead)).norm();
  normal_B.row(0) = B.row(lead) / L(lead, 0);
  if (L(other, 1) <= 1e-13 * L(lead, 0)) {
    B = normal_B.topRows(1);
    A = Matrix::Constant(1, 1, -0.5 * B.squaredNorm());
    return size * L.leftCols(1);
  }
  normal_B.row(1) = (B.row(other) - L(other, 0) * normal_B.row(0)) / L(other, 1);

  // Built from B and not as L^-1 A L, it is input-normal to rounding however ill-conditioned L is.
  const double upper = A(lead, other) * L(other, 1) / L(lead, 0);
  A << -0.5 * normal_B.row(0).squaredNorm(), upper, -normal_B.row(0).dot(normal_B.row(1)) - upper,
      -0.5 * normal_B.row(1).squaredNorm();
  const double damping = 0.5 * A.trace();
  std::array<double, 4> eigenvalues{};
  double cosine = 1.0, sine = 0.0;
  fortran::dlanv2_(A(0, 0), A(0, 1), A(1, 0), A(1, 1), eigenvalues[0], eigenvalues[1], eigenvalues[2],
                   eigenvalues[3], cosine, sine);
  // The damping may be far below the rounding of the rotation.
  if (A(1, 0) != 0.0) A.diagonal().setConstant(damping);
  const Matrix rotation{{cosine, -sine}, {sine, cosine}};
  B = product(rotation, Op::transposed, normal_B);
  return size * product(L, Op::plain, rotation);
}

/// Peels the last pole or pair off a triangular block, as Hammarling's method does. With its states
/// x2 = L z input-normal and T11 X + X A^T = -T12 L - B1 B^T, the states x1 - X z obey T11 and are driven by
/// the all-pass output w - B^T z alone.
void append_chain(Section block, std::vector<Section>& sections) {
  bool follows = false;
  for (Index end = block.A.rows(); end > 0;) {
    const Index size = end > 1 ? block_size_at(block.A, end - 2) : 1, rest = end - size;
    end = rest;
    Section section{block.A.block(rest, rest, size, size), block.B.middleRows(rest, size), {}, follows};
    if (section.B.isZero(0.0)) continue;
    const Matrix L = make_input_normal(section.A, section.B);
    section.C = product(block.C.middleCols(rest, size), Op::plain, L);
    if (rest > 0) {
      const Matrix right = product(block.A.block(0, rest, rest, size), Op::plain, L) +
                           product(block.B.topRows(rest), Op::plain, section.B, Op::transposed);
      const auto X = solve_sylvester(block.A.topLeftCorner(rest, rest), 1, section.A, Op::transposed, -right);
      if (!X) throw NumericalError("a cluster of poles cannot be put in series");
      multiply(1.0, block.C.leftCols(rest), Op::plain, *X, Op::plain, 1.0, section.C);
      multiply(-1.0, *X, Op::plain, section.B, Op::plain, 1.0, block.B.topRows(rest));
    }
    sections.push_back(std::move(section));
    follows = true;
  }
}

}  // namespace

SparseRealization sparse_realization(const StateSpace& system, double bound, double slowest) {
  SparseRealization realization{{}, system.D};
  if (system.order() == 0) return realization;
  for (BlockSplitter splitter(system); !splitter.done();) {
    Section block = splitter.take_block(bound);
    keep_left_of_axis(block.A, slowest);
    if (block.A.rows() > largest_section) {
      append_chain(std::move(block), realization.sections);
    } else if (!block.B.isZero(0.0)) {
      realization.sections.push_back(std::move(block));
    }
  }
  return realization;
}

StateSpace state_space(const SparseRealization& realization) {
  Index n = 0;
  for (const Section& section : realization.sections) n += section.A.rows();
  const Index m = realization.D.rows();
  StateSpace system{Matrix::Zero(n, n), Matrix(n, m), Matrix(m, n), realization.D};
  Index at = 0, chain = 0;
  for (const Section& section : realization.sections) {
    const Index size = section.A.rows();
    if (!section.follows) chain = at;
    system.A.block(at, at, size, size) = section.A;
    if (at > chain) {
      system.A.block(at, chain, size, at - chain) =
          -product(section.B, Op::plain, system.B.middleRows(chain, at - chain), Op::transposed);
    }
    system.B.middleRows(at, size) = section.B;
    system.C.middleCols(at, size) = section.C;
    at += size;
  }
  return system;
}

std::vector<Complex> poles_of(const SparseRealization& realization) {
  std::vector<Complex> poles;
  for (const Section& section : realization.sections) {
    for (Index k = 0; k < section.A.rows(); k += block_size_at(section.A, k))
      poles.push_back(block_pole_at(section.A, k));
  }
  return poles;
}

}  // namespace phstudy
