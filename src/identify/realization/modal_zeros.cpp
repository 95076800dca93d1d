#include "identify/realization/modal_zeros.hpp"

#include "identify/samples/sample_table.hpp"

namespace phstudy {
namespace {

constexpr int most_sweeps = 150;
constexpr Index roots_per_tile = 32;
/// A step under this share of the root's distance from the axes is followed by one at the level of rounding,
/// since the convergence is cubic.
constexpr double last_step = 1e-7;
/// A root within this share of its size from an axis is on it.
constexpr double on_axis = 1e-10;

/// S(s) = D + sum of residue / (s - pole), with the conjugates written out.
class PoleExpansion {
 public:
  explicit PoleExpansion(const ModalModel& model)
      : D_(model.D), poles_(model.order()), residues_(model.D.size(), model.order()) {
    for (Index k = 0; k < model.poles.size(); ++k) {
      const Index first = model.layout.first_index(k);
      const ComplexMatrix residue = model.C.col(k).lazyProduct(model.B.col(k).transpose());
      poles_[first] = model.poles[k];
      residues_.col(first) = (model.layout.is_pair(k) ? 1.0 : 2.0) * residue.reshaped();
      if (!model.layout.is_pair(k)) continue;
      poles_[first + 1] = std::conj(poles_[first]);
      residues_.col(first + 1) = residues_.col(first).conjugate();
    }
  }

  [[nodiscard]] const ComplexVector& poles() const { return poles_; }

  struct Point {
    /// S(s), I - S(-s)^T S(s) and its derivative.
    ComplexMatrix S, Phi, Phi_slope;
    /// The sum of 1 / (s^2 - p^2).
    Complex pole_sum;
  };

  /// Calls visit(index, point) at each of `roots(indices)`.
  template <typename Visit>
  void for_each_point(const ComplexVector& roots, const Indices& indices, Visit visit) const {
    const Index m = D_.rows(), n = poles_.size();
    for (Index first = 0; first < std::ssize(indices); first += roots_per_tile) {
      const Index count = std::min(roots_per_tile, std::ssize(indices) - first);
      ComplexMatrix basis(n, 4 * count);
      ComplexVector sums = ComplexVector::Zero(count);
      for (Index j = 0; j < count; ++j) {
        const Complex s = roots[indices[first + j]];
        for (Index k = 0; k < n; ++k) {
          const Complex q = reciprocal((s - poles_[k]) * (s + poles_[k]));
          const Complex here = (s + poles_[k]) * q, mirrored = (poles_[k] - s) * q;
          basis(k, 4 * j) = here;
          basis(k, 4 * j + 1) = here * here;
          basis(k, 4 * j + 2) = mirrored;
          basis(k, 4 * j + 3) = mirrored * mirrored;
          sums[j] += q;
        }
      }
      const ComplexMatrix terms = complex_product(residues_, Op::plain, basis);
      for (Index j = 0; j < count; ++j) {
        const auto term = [&](Index column) -> ComplexMatrix {
          return terms.col(4 * j + column).reshaped(m, m);
        };
        const ComplexMatrix S = term(0) + D_, mirrored = (term(2) + D_).transpose();
        visit(indices[first + j],
              Point{S, ComplexMatrix::Identity(m, m) - complex_product(mirrored, Op::plain, S),
                    complex_product(mirrored, Op::plain, term(1)) -
                        complex_product(term(3).transpose(), Op::plain, S),
                    sums[j]});
      }
    }
  }

 private:
  Matrix D_;
  ComplexVector poles_;
  ComplexMatrix residues_;
};

/// Off the poles by a part of their damping, each in a direction of its own, so that no symmetry binds them.
ComplexVector starting_roots(const ComplexVector& poles) {
  constexpr double golden_angle = 2.399963229728653, offset = 0.05;
  ComplexVector roots(poles.size());
  for (Index k = 0; k < roots.size(); ++k)
    roots[k] = -poles[k] + std::polar(-offset * poles[k].real(), golden_angle * static_cast<double>(k + 1));
  return roots;
}

ComplexVector aberth_roots(const Communicator& ranks, const PoleExpansion& expansion,
                           const std::function<void()>& each_sweep) {
  ComplexVector roots = starting_roots(expansion.poles());
  Indices moving = dealt_to({}, roots.size());
  Vector last_steps = Vector::Constant(roots.size(), infinity);
  for (int sweep = 0; !moving.empty(); ++sweep) {
    if (each_sweep) each_sweep();
    if (sweep == most_sweeps || !roots.allFinite())
      throw NumericalError("the spectral zeros did not converge");
    Indices mine;
    for (const Index k : dealt_to(ranks, std::ssize(moving))) mine.push_back(moving[k]);
    ComplexVector moved = ComplexVector::Zero(roots.size());
    expansion.for_each_point(roots, mine, [&](Index k, const PoleExpansion::Point& point) {
      const Complex s = roots[k];
      Complex slope = complex_solve(point.Phi, point.Phi_slope).trace() / (2.0 * s) + point.pole_sum;
      for (Index j = 0; j < roots.size(); ++j) {
        if (j != k) slope -= reciprocal((s - roots[j]) * (s + roots[j]));
      }
      // An infinite slope marks a root that is hit exactly.
      moved[k] = std::isfinite(std::abs(slope)) ? std::sqrt(s * s - 1.0 / slope) : s;
    });
    ranks.sum_in_place(doubles_of(moved));
    std::erase_if(moving, [&](Index k) {
      const double step = std::min(std::abs(moved[k] - roots[k]), std::abs(moved[k] + roots[k]));
      const bool is_rounding = step < 1e-9 * std::abs(moved[k]) && step > 0.5 * last_steps[k];
      roots[k] = moved[k];
      last_steps[k] = step;
      return is_rounding ||
             step <= std::max(last_step * roots[k].real(), 4.0 * rounding_unit * std::abs(roots[k]));
    });
  }
  return roots;
}

/// The real roots, and those of each pair with Im > 0.
ComplexVector upper_roots(const ComplexVector& roots) {
  std::vector<Complex> upper;
  std::vector<double> crossings;
  Index count = 0;
  for (const Complex root : roots) {
    const bool is_real = std::abs(root.imag()) < 1e-7 * root.real();
    if (root.real() <= on_axis * std::abs(root)) crossings.push_back(std::abs(root.imag()));
    if (!is_real && root.imag() < 0.0) continue;
    upper.push_back(is_real ? root.real() : root);
    count += is_real ? 1 : 2;
  }
  std::ranges::sort(crossings);
  if (!crossings.empty())
    throw NotPassive("it has spectral zeros on the imaginary axis", std::move(crossings));
  if (count != roots.size()) throw NumericalError("the spectral zeros do not come in conjugate pairs");
  return ComplexVector::Map(upper.data(), std::ssize(upper));
}

/// By inverse iteration, shifted in case the matrix is singular to the last bit.
ComplexVector null_vector(ComplexMatrix Phi) {
  Phi.diagonal().array() += rounding_unit * rounding_unit * Phi.norm() + rounding_unit;
  ComplexVector vector = Vector::LinSpaced(Phi.rows(), 1.0, 2.0).array().square().cos();
  for (int step = 0; step < 2; ++step) vector = complex_solve(Phi, vector).normalized();
  return vector;
}

}  // namespace

bool root_finding_pays(Index order, Index ports) { return order > 30 + 7 * ports * ports / 10; }

SpectralZeros modal_zeros(const Communicator& ranks, const ModalModel& scattering, double sign,
                          const std::function<void()>& each_sweep) {
  const Index m = scattering.ports(), n = scattering.order();
  const PoleExpansion expansion(scattering);
  const ComplexVector upper = upper_roots(aberth_roots(ranks, expansion, each_sweep));
  ComplexMatrix columns = ComplexMatrix::Zero(2 * m, upper.size());
  expansion.for_each_point(upper, dealt_to(ranks, upper.size()),
                           [&](Index k, const PoleExpansion::Point& point) {
                             const ComplexVector incident = null_vector(point.Phi),
                                                 reflected = sign * point.S.lazyProduct(incident);
                             columns.col(k) << incident - reflected, incident + reflected;
                             columns.col(k) /= columns.col(k).head(m).norm();
                           });
  ranks.sum_in_place(doubles_of(columns));

  SpectralZeros zeros{ComplexVector(n), ComplexMatrix(m, n), ComplexMatrix(m, n)};
  Index next = 0;
  const auto append = [&](Complex zero, const ComplexVector& column) {
    zeros.zeros[next] = zero;
    zeros.directions.col(next) = column.head(m);
    zeros.values.col(next++) = column.tail(m);
  };
  for (Index k = 0; k < upper.size(); ++k) {
    append(upper[k], columns.col(k));
    if (upper[k].imag() != 0.0) append(std::conj(upper[k]), columns.col(k).conjugate());
  }
  return zeros;
}

}  // namespace phstudy
