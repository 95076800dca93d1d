#include "identify/realization/ph_realization.hpp"

#include <fmt/format.h>

#include "identify/loewner/loewner.hpp"

namespace phstudy {
namespace {

struct PickPencil {
  GridMatrix L, L_sigma;
  Matrix R, W, D;
};

/// Ls = L Omega - W^T R
PickPencil pick_pencil(SpectralData data) {
  GridMatrix L_sigma = product(data.L, Op::plain, data.Omega);
  L_sigma.add_outer(-1.0, data.W.transpose(), data.R.transpose());
  return {std::move(data.L), std::move(L_sigma), std::move(data.R), std::move(data.W), std::move(data.D)};
}

GridPhModel assemble_ph(GridMatrix L_sigma, const Matrix& R, const Matrix& W, const Matrix& D) {
  const Matrix S = 0.5 * (D + D.transpose()), N = 0.5 * (D - D.transpose());
  const Matrix RtN = product(R, Op::transposed, N), P = product(R, Op::transposed, S);
  GridMatrix dissipation(L_sigma.grid(), R.cols(), R.cols());
  dissipation.add_outer(1.0, P, R.transpose());
  symmetrise(dissipation, 1.0);
  L_sigma.add_outer(-1.0, RtN, R.transpose());
  symmetrise(L_sigma, -1.0);
  return {std::move(L_sigma), std::move(dissipation), -W.transpose() - RtN, P, S, N};
}

/// Turns the states until only the first m dissipate, the strongest first. A nearly open or short port makes
/// S huge, and its rounding then stays out of the other states.
void concentrate_dissipation(PickPencil& pencil) {
  const Index m = pencil.D.rows(), n = pencil.R.cols();
  Matrix ports = symmetric_eigen(pencil.D + pencil.D.transpose()).vectors.rowwise().reverse();
  pencil.L_sigma.grid().ranks().broadcast(doubles_of(ports));
  for (Index k = 0; k < std::min(m, n - 1); ++k) {
    Vector normal = product(pencil.R, Op::transposed, ports.col(k));
    normal.head(k).setZero();
    if (normal.tail(n - k - 1).norm() == 0.0) continue;
    normal[k] += std::copysign(normal.norm(), normal[k]);
    normal.normalize();
    pencil.L_sigma.add_outer(-2.0, pencil.L_sigma.times(Op::plain, normal), normal);
    pencil.L_sigma.add_outer(-2.0, normal, pencil.L_sigma.times(Op::transposed, normal));
    for (Matrix* rows : {&pencil.R, &pencil.W})
      multiply(-2.0, product(*rows, Op::plain, normal), Op::plain, normal, Op::transposed, 1.0, *rows);
  }
  if (n > m) pencil.R.rightCols(n - m).setZero();
}

GridPhModel normalise(PickPencil pencil) {
  GridMatrix& Gamma = pencil.L;
  if (!cholesky(Gamma)) throw NotPassive("the Pick matrix of its spectral zeros is not positive definite");
  solve_upper(Side::left, Gamma, Op::transposed, pencil.L_sigma);
  solve_upper(Side::right, Gamma, Op::plain, pencil.L_sigma);
  pencil.R = solve_upper(Gamma, Op::transposed, pencil.R.transpose()).transpose();
  pencil.W = solve_upper(Gamma, Op::transposed, pencil.W.transpose()).transpose();
  Gamma = {};
  concentrate_dissipation(pencil);
  return assemble_ph(std::move(pencil.L_sigma), pencil.R, pencil.W, pencil.D);
}

PhRealization both_forms(const PickPencil& pencil) {
  const PhModel plain = gather_on_root(assemble_ph(pencil.L_sigma, pencil.R, pencil.W, pencil.D));
  return {gather_on_root(normalise(pencil)),
          {pencil.L.gather(), plain.J, plain.R, plain.G, plain.P, plain.S, plain.N}};
}

/// One condition for each pair, then the real ones with their arbitrary phase removed.
TangentialData right_conditions(const SpectralZeros& data) {
  Indices order, reals;
  const auto is_real = [](Complex zero) { return std::abs(zero.imag()) <= 1e-12 * zero.real(); };
  for (Index k = 0; k < data.zeros.size(); ++k) {
    const Complex zero = data.zeros[k];
    if (!(zero.real() > 0.0)) {
      throw std::invalid_argument(fmt::format("spectral zero {} is not in the open right half-plane", k + 1));
    }
    const double to_conjugate = std::sqrt((data.zeros.array() - std::conj(zero)).abs2().minCoeff());
    if (is_real(zero)) {
      reals.push_back(k);
    } else if (zero.imag() > 0.0 || to_conjugate > 1e-8 * std::abs(zero)) {
      order.push_back(k);
    }
  }
  const PairLayout layout{std::ssize(order), std::ssize(reals)};
  order.insert(order.end(), reals.begin(), reals.end());
  TangentialData right{layout, data.zeros(order), data.directions(Eigen::all, order),
                       data.values(Eigen::all, order)};
  for (Index k = layout.pairs; k < layout.items(); ++k) {
    const Complex phase = std::polar(1.0, -0.5 * std::arg(right.directions.col(k).array().square().sum()));
    right.points[k].imag(0.0);
    right.directions.col(k) = (phase * right.directions.col(k)).real().eval();
    right.values.col(k) = (phase * right.values.col(k)).real().eval();
  }
  return right;
}

PickPencil pick_pencil(const Grid& grid, const SpectralZeros& data, const Matrix& D) {
  // The mirrored conditions r^H H(-conj zero) = -w^H are the left data.
  const TangentialData right = right_conditions(data);
  const TangentialData left{right.layout, -right.points.conjugate(), right.directions, -right.values};
  LoewnerMatrices matrices = loewner_matrices(grid, left, right);
  symmetrise(matrices.L, 1.0);
  return {std::move(matrices.L), std::move(matrices.L_sigma), matrices.right_directions,
          matrices.right_values, D};
}

}  // namespace

GridPhModel normalised_model(const Grid& grid, const SpectralZeros& data, const Matrix& D) {
  return normalise(pick_pencil(grid, data, D));
}

GridPhModel normalised_model(SpectralData data) { return normalise(pick_pencil(std::move(data))); }

PhRealization ph_from_spectral_zeros(const SpectralZeros& data, const Matrix& D) {
  const Index m = D.rows(), n = data.zeros.size();
  if (m == 0 || D.cols() != m || data.directions.rows() != m || data.values.rows() != m ||
      data.directions.cols() != n || data.values.cols() != n) {
    throw std::invalid_argument("D must be m x m, and the directions and values m x n for n zeros");
  }
  if (!(symmetric_eigen(D + D.transpose()).values[0] > 0.0))
    throw NotPassive("D + D^T is not positive definite");
  const Grid alone;
  return both_forms(pick_pencil(alone, data, D));
}

PhRealization ph_from_state_space(const StateSpace& system) {
  const Grid alone;
  return both_forms(pick_pencil(spectral_data(on_grid(alone, system))));
}

}  // namespace phstudy
