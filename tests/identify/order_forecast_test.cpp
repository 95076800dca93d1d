#include "identify/order_forecast.hpp"

#include <gtest/gtest.h>

#include "identify/cost_estimate.hpp"
#include "identify/systems.hpp"

namespace phstudy::test {
namespace {

/// Uncoupled lines, with the near ends as the first half of the ports.
Function bus(Index lines, double delay) {
  return [lines, one = line(delay, 0.2)](Complex s) {
    ComplexMatrix value = ComplexMatrix::Zero(2 * lines, 2 * lines);
    for (Index k = 0; k < lines; ++k) value(Eigen::seqN(k, 2, lines), Eigen::seqN(k, 2, lines)) = one(s);
    return value;
  };
}

}  // namespace

TEST(OrderForecast, ADelayNeedsItsLengthOverPiInEachDirection) {
  for (const double delay : {1000.0, 2500.0}) {
    const double states = 4.0 * delay / two_pi;
    const auto data = sampled(line(delay, 0.5), Vector::LinSpaced(4000, 0.001, 1.0), Parameter::S);
    EXPECT_NEAR(forecast_order(data).coarse, states, 0.1 * states);
  }
}

TEST(OrderForecast, ABusNeedsTheStatesOfAllItsLines) {
  const Vector omega = Vector::LinSpaced(200, 0.005, 1.0);
  const double of_one = forecast_order(sampled(bus(1, 10.0), omega, Parameter::S)).coarse;
  EXPECT_NEAR(forecast_order(sampled(bus(20, 10.0), omega, Parameter::S)).coarse, 20.0 * of_one,
              4.0 * of_one);
}

TEST(OrderForecast, ARippleThatIsSmoothFromSampleToSampleIsNotCounted) {
  const auto clean = sampled(line(30.0, 0.5), Vector::LinSpaced(6000, 0.001, 1.0), Parameter::S);
  FrequencyResponse rippled = clean;
  std::mt19937_64 engine(7);
  std::uniform_real_distribution<double> delay(50.0, 800.0);
  for (int echo = 0; echo < 200; ++echo) {
    const Complex rate(0.0, -two_pi * delay(engine));
    rippled.values.row(echo % 4) += 5e-4 * (rate * clean.hertz.array()).exp().matrix().transpose();
  }
  EXPECT_LT(forecast_order(rippled).coarse, 3.0 * forecast_order(clean).coarse);
}

TEST(OrderForecast, ATighterTargetIsExpectedToCostMore) {
  const OrderForecast order{.coarse = 400.0, .fine = 600.0};
  EXPECT_NEAR(order.at(1e-4), 500.0, 1e-9);
  FitSettings loose, tight;
  loose.target_error = 1e-2;
  tight.target_error = 1e-5;
  const CostEstimate cheap = estimate_cost(4, 1000, order, loose),
                     dear = estimate_cost(4, 1000, order, tight);
  EXPECT_GT(dear.seconds, 2.0 * cheap.seconds);
  EXPECT_GT(dear.distributed_bytes, 2.0 * cheap.distributed_bytes);
}

}  // namespace phstudy::test
