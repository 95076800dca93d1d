#include "identify/realization/certificate.hpp"

#include "identify/realization/ph_realization.hpp"
#include "linalg/decompositions.hpp"

namespace phstudy {

Matrix kyp_matrix(const StateSpace& system, const Matrix& X) {
  const Index size = system.order() + system.ports();
  Matrix half(size, size);
  half << -product(X, Op::plain, system.A), -product(X, Op::plain, system.B), system.C, system.D;
  return half + half.transpose();
}

PhModel ph_from_certificate(const StateSpace& system, const Matrix& X) {
  const Index n = system.order();
  const Grid alone;
  GridMatrix factor(alone, X);
  if (!cholesky(factor)) throw NotPassive("the certificate is not positive definite");
  const Matrix T = factor.local().triangularView<Eigen::Upper>();
  const auto over_T = [&](const Matrix& M) -> Matrix {
    return solve_upper(factor, Op::transposed, M.transpose()).transpose();
  };
  const Matrix A = over_T(product(T, Op::plain, system.A)), B = product(T, Op::plain, system.B);
  const Matrix Ct = over_T(system.C).transpose(), &D = system.D;
  PhModel model{0.5 * (A - A.transpose()),
                -0.5 * (A + A.transpose()),
                Matrix::Identity(n, n),
                0.5 * (Ct + B),
                0.5 * (Ct - B),
                0.5 * (D + D.transpose()),
                0.5 * (D - D.transpose())};
  if (passivity_radius(model) < -1e-12 * (model.R.norm() + model.S.norm())) {
    throw NotPassive("W(X) is indefinite");
  }
  return model;
}

double passivity_radius(const PhModel& model) {
  const Index size = model.order() + model.ports();
  Matrix W(size, size);
  W << model.R, model.P, model.P.transpose(), model.S;
  // R is in rad/s and S in ohm. Cholesky is blind to that scaling, so 1 / lambda_max(W^-1) keeps its digits.
  const Grid alone;
  GridMatrix factor(alone, W);
  if (!cholesky(factor)) return symmetric_eigen(W).values[0];
  const Matrix inverse_factor = solve_upper(factor, Op::plain, Matrix::Identity(size, size));
  return 1.0 / symmetric_eigen(product(inverse_factor, Op::transposed, inverse_factor)).values[size - 1];
}

Index degrees_of_freedom(Index ports, Index order, Index feedthrough_rank) {
  return 2 * ports * (order + feedthrough_rank) - feedthrough_rank * feedthrough_rank;
}

GridPhModel most_robust_model(const GridStateSpace& system, double state_unit, const Vector& port_units,
                              const std::function<bool()>& go_on) {
  const Vector state_units = Vector::Constant(system.order(), state_unit);
  // Algorithm 1 on the shifted system gives W >= 0, so undoing the shift gives W >= xi I.
  const auto with_radius = [&](double xi) {
    GridStateSpace shifted = system;
    shifted.A.add_to_diagonal(xi * state_units);
    shifted.D.diagonal() -= xi * port_units;
    GridPhModel model = normalised_model(spectral_data(shifted));
    model.R.add_to_diagonal(xi * state_units);
    model.S.diagonal() += xi * port_units;
    return model;
  };
  GridPhModel best = with_radius(0.0);
  double high = system.D.diagonal().cwiseQuotient(port_units).minCoeff();
  if (system.order() > 0) high = std::min(high, -schur(system.A).eigenvalues.real().maxCoeff() / state_unit);
  double low = 1e-12 * high;
  while (high > (1.0 + 1e-6) * low && (!go_on || go_on())) {
    const double xi = std::sqrt(low * high);
    try {
      best = with_radius(xi);
      low = xi;
    } catch (const NumericalError&) {
      high = xi;
    }
  }
  return best;
}

}  // namespace phstudy
