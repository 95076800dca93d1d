#include "identify/systems.hpp"

#include <gtest/gtest.h>

#include <Eigen/LU>

namespace phstudy::test {

StateSpace analytic_system() {
  const Matrix eye = Matrix::Identity(2, 2);
  return {Matrix{{-1.0, 1.0}, {-1.0, -1.0}}, eye, -eye, 2.0 * eye};
}

StateSpace rlc_system() {
  Matrix A = Matrix::Zero(5, 5);
  A.diagonal(1).setConstant(-10.0);
  A.diagonal(-1).setConstant(10.0);
  A(0, 0) = -20.0;
  A(4, 4) = -2.0;
  return {A, 20.0 * Matrix::Identity(5, 1), -2.0 * Matrix::Identity(1, 5), Matrix{{2.0}}};
}

ComplexMatrix ladder_impedance(Complex s) {
  // The first entry of (sI - A)^-1 for the tridiagonal A, as a continued fraction.
  Complex tail = s + 10.0;
  for (int row = 198; row >= 0; --row) {
    const double coupling = row % 2 == 0 ? 10.0 : 100.0 / 11.0,
                 loss = row % 2 == 0 ? 100.0 / 11.0 : 10.0 / 11.0;
    tail = s + (row == 0 ? 100.0 : loss) + coupling * coupling / tail;
  }
  return ComplexMatrix{{10.0 - 1000.0 / tail}};
}

StateSpace random_impedance(Index ports, Index order, std::mt19937_64& engine) {
  std::uniform_real_distribution<double> jitter(0.3, 0.7);
  const Index slots = order / 2 + 1;
  const double slot = 0.9 / static_cast<double>(slots);
  Matrix A = Matrix::Zero(order, order);
  for (Index k = 0; k < order; k += 2) {
    A(k, k) = -0.3 * slot * jitter(engine);
    if (k + 1 == order) break;
    A(k + 1, k + 1) = A(k, k);
    A(k, k + 1) = slot * (0.5 * static_cast<double>(k) + 0.5 + jitter(engine));
    A(k + 1, k) = -A(k, k + 1);
  }
  const Matrix G = std::sqrt(0.4 * slot) * gaussian(order, ports, engine).rowwise().normalized();
  const Matrix F = 0.2 * gaussian(ports, ports, engine);
  return {A, G, G.transpose(), 0.3 * Matrix::Identity(ports, ports) + F - F.transpose()};
}

ComplexMatrix value_at(const StateSpace& system, Complex s) {
  if (system.order() == 0) return system.D;
  ComplexMatrix shifted = -system.A;
  shifted.diagonal().array() += s;
  const ComplexMatrix states = shifted.partialPivLu().solve(ComplexMatrix(system.B));
  return ComplexMatrix(system.C).lazyProduct(states) + system.D;
}

Vector log_spaced(double from, double to, Index count) {
  return Eigen::ArrayXd::LinSpaced(count, std::log(from), std::log(to)).exp();
}

Function function_of(StateSpace system) {
  return [system = std::move(system)](Complex s) { return value_at(system, s); };
}

namespace {

/// From the chain matrix of a reciprocal two-port, in units of the reference impedance.
ComplexMatrix scattering_of_chain(const Eigen::Matrix2cd& T) {
  return ComplexMatrix{{T(0, 0) + T(0, 1) - T(1, 0) - T(1, 1), 2.0},
                       {2.0, T(0, 1) + T(1, 1) - T(0, 0) - T(1, 0)}} /
         T.sum();
}

}  // namespace

Function line(double delay, double loss) {
  return [=](Complex s) {
    const Complex gamma = s * delay + loss * std::sqrt(2.0 * s);
    return scattering_of_chain(Eigen::Matrix2cd{{std::cosh(gamma), 1.1 * std::sinh(gamma)},
                                                {std::sinh(gamma) / 1.1, std::cosh(gamma)}});
  };
}

Function butterworth(int order) {
  return [=](Complex s) {
    Eigen::Matrix2cd chain = Eigen::Matrix2cd::Identity();
    for (int k = 0; k < order; ++k) {
      const Complex element = 2.0 * std::sin((2 * k + 1) * std::numbers::pi / (2 * order)) * s;
      chain.col(k % 2) += element * chain.col(1 - k % 2);
    }
    return scattering_of_chain(chain);
  };
}

FrequencyResponse sampled(const Function& function, const Vector& omega, Parameter parameter) {
  const Index m = function(Complex(0.0, omega[omega.size() - 1])).rows();
  FrequencyResponse data{
      parameter, omega / two_pi, ComplexMatrix(m * m, omega.size()), Vector::Constant(m, 50.0), {}};
  for (Index k = 0; k < omega.size(); ++k) data.sample(k) = function(Complex(0.0, omega[k]));
  return data;
}

FrequencyResponse converted(FrequencyResponse data, Parameter to) {
  for (Index k = 0; k < data.samples(); ++k)
    data.sample(k) = convert(data.sample(k), data.parameter, to, data.z0);
  data.parameter = to;
  return data;
}

FrequencyResponse with_noise(FrequencyResponse data, double sigma, std::mt19937_64& engine) {
  interleaved(data.values) +=
      sigma * std::sqrt(0.5) * gaussian(2 * data.values.rows(), data.samples(), engine);
  return data;
}

ComplexMatrix model_values(const FitResult& result, const FrequencyResponse& data) {
  FrequencyResponse model =
      sampled(function_of(state_space(result.model.value())), two_pi * data.hertz, result.form);
  model.z0 = data.z0;
  return converted(model, data.parameter).values;
}

void expect_true_ph_model(const FitResult& result, const FrequencyResponse& data) {
  ASSERT_TRUE(result.model.has_value()) << result.message;
  const PhModel& model = *result.model;
  EXPECT_EQ(model.J, -model.J.transpose());
  EXPECT_EQ(model.N, -model.N.transpose());
  EXPECT_TRUE(model.Q.isIdentity(0.0));
  const double states = std::max(model.R.norm(), 1e-300), ports = model.S.norm();
  const Matrix P = model.P / std::sqrt(states) / std::sqrt(ports);
  Matrix W(model.order() + model.ports(), model.order() + model.ports());
  W << model.R / states, P, P.transpose(), model.S / ports;
  EXPECT_EQ(W, W.transpose());
  EXPECT_GE(symmetric_eigen(W).values[0], -1e-12);
  const double rms = std::sqrt((model_values(result, data) - data.values).cwiseAbs2().mean());
  EXPECT_NEAR(result.metrics.rms_error, rms, 0.02 * rms + 1e-9 * data.values.cwiseAbs().maxCoeff());
}

}  // namespace phstudy::test
