#include "model/parametric_model.hpp"

#include <gmock/gmock.h>

namespace phstudy::test {
namespace {

/// Two states and a port, quadratic in "a" and linear in the logarithm of "b".
ParametricModel small_parametric_model() {
  ParametricModel model{
      {{"a", 2.0, 4.0, false}, {"b", 1.0, 100.0, true}}, {{0, 0}, {0, 1}, {2, 0}}, {}, {}, 1};
  for (int term = 1; term <= 3; ++term) {
    const Matrix X = Vector::LinSpaced(9, term, 20.0 * term).array().sin().reshaped(3, 3);
    model.K.emplace_back(X - X.transpose());
    model.L.emplace_back(X.leftCols(2));
  }
  return model;
}

}  // namespace

TEST(ParametricModel, FollowsItsFormula) {
  const ParametricModel model = small_parametric_model();
  // a = 3.5 is 0.5 on its axis, where P_2 is -1/8, and b = 100 is 1.
  const Matrix K = model.K[0] + model.K[1] - model.K[2] / 8, L = model.L[0] + model.L[1] - model.L[2] / 8;
  const StateSpace system = state_space(model.at(Eigen::Vector2d(3.5, 100.0)));
  Matrix M(3, 3);
  M << -system.A, -system.B, system.C, system.D;
  EXPECT_LT((M - K - L * L.transpose()).norm(), 1e-14);
  EXPECT_EQ(model.order(), 2);
  EXPECT_EQ(model.degree(), 2);
}

TEST(ParametricModel, IsPortHamiltonianFarOutsideItsRange) {
  const ParametricModel model = small_parametric_model();
  const Grid alone;
  for (const double value : {-1e6, -3.0, 0.0, 1e9}) {
    const Eigen::Vector2d point(value, value);
    const PhModel x = model.at(point);
    EXPECT_NO_THROW(check_structure({GridMatrix(alone, x.J), GridMatrix(alone, x.R), x.G, x.P, x.S, x.N}));
    EXPECT_THAT(model.range_warning(point), testing::ContainsRegex("^a = .* 2 to 4; b = .* 1 to 100$"));
  }
  EXPECT_EQ(model.range_warning(Eigen::Vector2d(2.0, 100.0)), "");
}

TEST(ParametricModel, RefusesBadPointsAndMatrices) {
  ParametricModel model = small_parametric_model();
  EXPECT_THROW((void)model.at(Vector::Ones(1)), std::invalid_argument);
  EXPECT_THROW((void)model.at(Eigen::Vector2d(not_a_number, 1.0)), std::invalid_argument);
  EXPECT_THROW((void)model.at(Eigen::Vector2d(1e200, 1.0)), std::invalid_argument);
  EXPECT_NO_THROW(validate(model));
  model.K[1](0, 0) = 1.0;
  EXPECT_THROW(validate(model), std::invalid_argument);
}

}  // namespace phstudy::test
