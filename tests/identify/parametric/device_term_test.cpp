// The derivatives of one device's term against finite differences.
#include "identify/parametric/device_term.hpp"

#include <gmock/gmock.h>

namespace phstudy::test {

class DeviceTermDerivatives : public testing::TestWithParam<bool> {
 protected:
  static constexpr Index ports = 2, size = 7, samples = 9;

  Matrix drawn(Index rows, Index columns) {
    return Matrix::NullaryExpr(rows, columns,
                               [&] { return std::normal_distribution<double>(0.0, 0.4)(engine); });
  }
  [[nodiscard]] DeviceTerm term_at(const Matrix& at) const { return {target, at, scale, ports}; }

  std::mt19937_64 engine{5};
  Vector scale = Vector::LinSpaced(size, 0.5, 1.5);
  Matrix X = drawn(size, size), step = drawn(size, size);
  /// So few samples each stand for themselves.
  DeviceTarget target{GetParam(), Vector::LinSpaced(samples, 0.0, 1.0), drawn(2 * samples, ports* ports),
                      drawn(samples, ports* ports).cwiseAbs()};
};

TEST_P(DeviceTermDerivatives, GradientIsTheSlopeOfTheCost) {
  constexpr double h = 1e-6;
  const double slope = (term_at(X + h * step).cost() - term_at(X - h * step).cost()) / (2 * h);
  EXPECT_NEAR(2.0 * term_at(X).linearise().cwiseProduct(step).sum(), slope, 1e-6 * std::abs(slope));
}

TEST_P(DeviceTermDerivatives, BendIsOfSecondOrder) {
  DeviceTerm term = term_at(X);
  term.linearise();
  const auto bend = [&](double h) { return term.bend(h * step, term_at(X + h * step)).norm(); };
  EXPECT_NEAR(bend(2e-5) / bend(1e-5), 4.0, 0.01);
}

INSTANTIATE_TEST_SUITE_P(LoadedOrNot, DeviceTermDerivatives, testing::Bool());

}  // namespace phstudy::test
