#include "synthesis/lossless_coupling.hpp"

#include <optional>

#include "identify/realization/ph_realization.hpp"
#include "linalg/decompositions.hpp"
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

void separate_resonators(LosslessCoupling& coupling) {
  Matrix& K = coupling.K;
  Indices kept, turned;
  for (Index k = 0; k < coupling.states; ++k)
    (K.col(k).tail(coupling.resistors()).isZero(0.0) ? turned : kept).push_back(k);
  if (std::ssize(kept) > coupling.ports()) {
    turned.insert(turned.end(), kept.begin(), kept.end());
    kept.clear();
  }
  if (turned.size() < 3) return;

  const Grid alone;
  const SchurForm form = schur(GridMatrix(alone, Matrix(K(turned, turned))));
  // The Schur form of a skew matrix is 2 x 2 blocks and rounding.
  const Matrix& T = form.T.local();
  Matrix resonators = Matrix::Zero(T.rows(), T.cols());
  for (Index k = 0; k + 1 < T.rows(); ++k) {
    if (T(k + 1, k) == 0.0) continue;
    resonators(k, k + 1) = 0.5 * (T(k, k + 1) - T(k + 1, k));
    resonators(k + 1, k) = -resonators(k, k + 1);
  }
  for (Index k = coupling.states; k < K.rows(); ++k) kept.push_back(k);
  const Matrix links = product(form.U.local(), Op::transposed, Matrix(K(turned, kept)));
  K(turned, turned) = resonators;
  K(turned, kept) = links;
  K(kept, turned) = -links.transpose();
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
