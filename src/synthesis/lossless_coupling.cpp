#include "synthesis/lossless_coupling.hpp"

#include <optional>

#include "identify/realization/ph_realization.hpp"
#include "synthesis/model_forms.hpp"

namespace phstudy {
namespace {

/// Cholesky's method with pivoting on W = [R P; P^T S], which stops at W's rank. It works in extended
/// precision, since what it leaves of a huge S is the device's resistance.
class DissipationFactor {
 public:
  using Column = Eigen::Matrix<long double, Eigen::Dynamic, 1>;

  explicit DissipationFactor(const PhModel& model)
      : model_(model), n_(model.order()), whole_(n_ + model.ports()), scale_(whole_.size()) {
    whole_.head(n_) = model.R.diagonal();
    whole_.tail(model.ports()) = model.S.diagonal();
    scale_.head(n_).setConstant(model.R.norm());
    scale_.tail(model.ports()).setConstant(model.S.norm());
    left_ = whole_.cast<long double>();
    while (const auto pivot = next_pivot()) {
      const Column column = remainder(*pivot) / std::sqrt(left_[*pivot]);
      const Column after = left_ - column.cwiseAbs2();
      // A pivot that is only rounding would take more from other rows than they have.
      if ((after.cast<double>().array() >= -rounding * scale_.array()).all()) {
        left_ = after;
        columns_.push_back(column);
      }
      left_[*pivot] = 0.0L;
    }
  }

  [[nodiscard]] Matrix factor() const {
    Matrix L(whole_.size(), std::ssize(columns_));
    for (Index k = 0; k < L.cols(); ++k) L.col(k) = columns_[k].cast<double>();
    return L;
  }

  /// The ports' block of W - L L^T.
  [[nodiscard]] Matrix left_at_ports() const {
    const Index m = model_.ports();
    Matrix left(m, m);
    for (Index port = 0; port < m; ++port) left.col(port) = remainder(n_ + port).tail(m).cast<double>();
    return left;
  }

 private:
  static constexpr double rounding = 1e-13;

  /// Column k of W - L L^T.
  [[nodiscard]] Column remainder(Index k) const {
    Vector entries(whole_.size());
    entries.head(n_) = k < n_ ? model_.R.col(k) : model_.P.col(k - n_);
    entries.tail(model_.ports()) = k < n_ ? Vector(model_.P.row(k)) : Vector(model_.S.col(k - n_));
    Column column = entries.cast<long double>();
    for (const Column& taken : columns_) column -= taken[k] * taken;
    return column;
  }

  /// Rows differ by many decades, so each is judged mainly by the share of it that is left. States go first,
  /// which leaves the rounding at the ports, where it can be made up for.
  [[nodiscard]] std::optional<Index> next_pivot() const {
    std::optional<Index> pivot;
    double best = 0.0;
    for (Index k = 0; k < whole_.size(); ++k) {
      if (whole_[k] <= 0.0) continue;
      const double share = static_cast<double>(left_[k]) / whole_[k];
      const double merit = share * std::pow(whole_[k] / scale_[k], 0.125) * (k < n_ ? 1.0 : 1e-3);
      if (share > rounding && merit > best) {
        best = merit;
        pivot = k;
      }
    }
    return pivot;
  }

  const PhModel& model_;
  Index n_;
  /// W's diagonal, and the norm of the block that each entry lies in.
  Vector whole_, scale_;
  Column left_;
  std::vector<Column> columns_;
};

/// What W - L L^T has left at the ports, as more columns of L: first those to add, then those to subtract.
/// Returns the number of the latter.
Index append_leftovers(Matrix& L, const Matrix& left_at_ports, const Vector& level) {
  constexpr double negligible = 1e-10;
  const Vector root = level.cwiseSqrt();
  const SymmetricEigen left = symmetric_eigen(left_at_ports.cwiseQuotient(root * root.transpose()));
  for (Index k = level.size() - 1; k >= 0; --k) {
    if (std::abs(left.values[k]) < negligible) continue;
    L.conservativeResizeLike(Matrix::Zero(L.rows(), L.cols() + 1));
    L.bottomRightCorner(level.size(), 1) =
        std::sqrt(std::abs(left.values[k])) * root.cwiseProduct(left.vectors.col(k));
  }
  return (left.values.array() <= -negligible).count();
}

/// Lets voltage and current change places, at a port and at a resistor, which is its own dual. K stays skew.
void turn_to_duals(Matrix& K, Index port, Index resistor) {
  const double pivot = K(port, resistor);
  const Vector of_port = K.col(port), of_resistor = K.col(resistor) / pivot;
  const Matrix half = of_resistor * of_port.transpose();
  K += half - half.transpose();
  K.col(port) = -of_resistor;
  K.col(resistor) = -of_port / pivot;
  K(port, port) = K(resistor, resistor) = 0.0;
  K(port, resistor) = 1.0 / pivot;
  K(resistor, port) = -1.0 / pivot;
  for (const Index k : {port, resistor}) K.row(k) = (-K.col(k).transpose()).eval();
}

/// An inductor is stored in Z as 1e8 ohm times the difference of two nearly equal currents. In Y it is plain.
void invert_huge_ports(LosslessCoupling& coupling, const Vector& level) {
  const Index n = coupling.states, m = coupling.ports();
  Vector weight = level.cwiseInverse();
  while (coupling.resistors() > 0) {
    const Matrix size = weight.asDiagonal() * coupling.K.block(n, n + m, m, coupling.resistors()).cwiseAbs2();
    Index port = 0, resistor = 0;
    if (!(size.maxCoeff(&port, &resistor) > huge_feedthrough)) return;
    turn_to_duals(coupling.K, n + port, n + m + resistor);
    coupling.forms[port] = coupling.forms[port] == Parameter::Z ? Parameter::Y : Parameter::Z;
    weight[port] = 0.0;
  }
}

}  // namespace

LosslessCoupling lossless_coupling(const PhModel& model, Parameter form, const Vector& level) {
  const Index n = model.order(), m = model.ports();
  const DissipationFactor dissipation(model);
  Matrix L = dissipation.factor();
  const Index negative = append_leftovers(L, dissipation.left_at_ports(), level);
  Matrix half = Matrix::Zero(L.rows() + L.cols(), L.rows() + L.cols());
  half.topLeftCorner(n, n) = 0.5 * model.J;
  half.block(0, n, n, m) = model.G;
  half.block(n, n, m, m) = -0.5 * model.N;
  half.topRightCorner(n + m, L.cols()) = -L;
  LosslessCoupling coupling{half - half.transpose(), n, std::vector(static_cast<std::size_t>(m), form),
                            negative};
  invert_huge_ports(coupling, level);
  return coupling;
}

void make_ladder(LosslessCoupling& coupling) {
  Matrix& K = coupling.K;
  const Index n = coupling.states, size = K.rows(), width = size - n;
  for (Index first = 0; first + 1 < n; ++first) {
    // The resistors go first: they touch few states, whose rates may be huge, and those are then left alone.
    const Index column = first < width ? size - 1 - first : first - width, count = n - first;
    Vector normal = K.col(column).segment(first, count);
    if (normal.tail(count - 1).isZero(0.0)) continue;
    const double length = std::copysign(normal.blueNorm(), normal[0]);
    normal[0] += length;
    normal.stableNormalize();
    // For a skew K, the reflection from both sides is K + 2 (v w^T - w v^T) with w = K v.
    const Matrix image = product(K.middleCols(first, count), Op::plain, normal);
    multiply(2.0, normal, Op::plain, image, Op::transposed, 1.0, K.middleRows(first, count));
    multiply(-2.0, image, Op::plain, normal, Op::transposed, 1.0, K.middleCols(first, count));
    K.col(column).segment(first + 1, count - 1).setZero();
    K.row(column).segment(first + 1, count - 1).setZero();
  }
  K = (0.5 * (K - K.transpose())).eval();
}

PhModel with_fewest_resistors(const PhModel& model, double omega) {
  const double root = std::sqrt(omega);
  const StateSpace system = state_space(model);
  PhModel fewest =
      ph_from_state_space({system.A / omega, system.B / root, system.C / root, system.D}).normalised;
  fewest.J *= omega;
  fewest.R *= omega;
  fewest.G *= root;
  fewest.P *= root;
  return fewest;
}

}  // namespace phstudy
