#include <gmock/gmock.h>

#include "identify/systems.hpp"

namespace phstudy::test {

class Diagnose : public testing::Test {
 protected:
  FrequencyResponse measured(const Function& function, double sigma = 1e-3) {
    return with_noise(sampled(function, Vector::LinSpaced(400, 0.0025, 1.0), Parameter::S), sigma, engine);
  }

  FitResult expect_inaccurate(const FrequencyResponse& data, const std::string& keyword) {
    FitResult result = fit(data, settings);
    expect_true_ph_model(result, data);
    EXPECT_EQ(result.status, Status::inaccurate);
    EXPECT_EQ(result.diagnosis, keyword) << result.message;
    return result;
  }

  std::mt19937_64 engine{21};
  FitSettings settings;
};

TEST_F(Diagnose, AnAmplifierIsNeverOk) {
  const FrequencyResponse data = measured([](Complex s) {
    return ComplexMatrix{{0.0, 0.0}, {3.0 * (1.0 - s) / (1.0 + s), 0.0}};
  });
  const FitResult result = expect_inaccurate(data, "active");
  // One singular value is 2 too large, over four entries.
  EXPECT_NEAR(result.metrics.passive_error_bound, 1.0, 1e-3);
  EXPECT_NEAR(result.metrics.data_max_gain, 3.0, 1e-2);
  settings.target_error = 100.0;
  expect_inaccurate(data, "active");
}

TEST_F(Diagnose, SlightOrNarrowGainAndNegativeResistanceAreActive) {
  expect_inaccurate(measured([](Complex s) -> ComplexMatrix { return 1.012 * line(3.0, 0.0)(s); }), "active");
  expect_inaccurate(
      measured([](Complex s) { return ComplexMatrix{{0.007 * s / (s * s + 0.005 * s + 0.25)}}; }), "active");
  FrequencyResponse data =
      measured([](Complex s) { return ComplexMatrix{{-20.0 + 100.0 / (s + 1.0) / (s + 1.0)}}; });
  data.parameter = Parameter::Z;
  expect_inaccurate(data, "active");
  data.values.setConstant(-50.0);
  expect_inaccurate(data, "active");
}

TEST_F(Diagnose, FlipsOfSignAreNamed) {
  FrequencyResponse data = measured(line(30.0, 0.2));
  data.hertz *= two_pi * 1e9;
  for (const Index first : {100, 180, 250, 330}) data.values.block(1, first, 2, 400 - first) *= -1.0;
  EXPECT_THAT(expect_inaccurate(data, "discontinuous").message,
              testing::HasSubstr("S(2,1) jumps by 180 degrees between 250 MHz and 252.5 MHz"));
}

TEST_F(Diagnose, TooMuchDelayRemovedIsNonCausal) {
  expect_inaccurate(
      measured([](Complex s) -> ComplexMatrix { return 0.8 * std::exp(6.0 * s) * line(1.0, 0.1)(s); }),
      "non-causal");
}

TEST_F(Diagnose, NoiseIsToldFromSparseSampling) {
  settings.target_error = 1e-3;
  EXPECT_NEAR(expect_inaccurate(measured(line(5.0, 0.3), 2e-2), "noisy").metrics.noise_estimate, 2e-2, 2e-3);
  expect_inaccurate(sampled(line(250.0, 0.3), Vector::LinSpaced(60, 0.0025, 1.0), Parameter::S), "sparse");
}

}  // namespace phstudy::test
