#include <gmock/gmock.h>

#include "identify/systems.hpp"

namespace phstudy::test {

class SmallResponses : public testing::Test {
 protected:
  /// A supply rail from 1 to some hundred milliohm.
  static Complex rail(Complex s) {
    Complex admittance = 1.0 / (1e-3 + 3e-8 * s) + 1.0 / (3e-3 + 1e-9 * s + 1e3 / s);
    admittance += 1.0 / (1e-3 + 3e-10 * s + 2e4 / s) + 1.0 / (1e-2 + 4e-11 * s + 2e7 / s);
    return 1.0 / admittance;
  }

  /// As a network analyser sees it between two ports.
  static ComplexMatrix shunted_rail(Complex s) {
    const Complex through = rail(s) / (rail(s) + 25.0);
    return ComplexMatrix{{through - 1.0, through}, {through, through - 1.0}};
  }

  /// Reflections are far noisier than transmissions.
  FrequencyResponse measured(const FrequencyResponse& truth) {
    FrequencyResponse data = with_noise(truth, 3e-7, engine);
    const FrequencyResponse noisier = with_noise(truth, 2e-3, engine);
    for (const Index entry : {0, 3}) data.values.row(entry) = noisier.values.row(entry);
    return data;
  }

  static double worst_miss(const FitResult& result, const FrequencyResponse& truth, Index entry) {
    return (model_values(result, truth).row(entry).array() / truth.values.row(entry).array() - 1.0)
        .abs()
        .maxCoeff();
  }

  std::mt19937_64 engine{41};
  FitSettings settings;
  FrequencyResponse two_port = sampled(shunted_rail, log_spaced(6e3, 6e9, 401), Parameter::S);
};

TEST_F(SmallResponses, ATransmissionUnderNoisyReflectionsIsHeldByDefault) {
  const FrequencyResponse data = measured(two_port);
  const FitResult result = fit(data);
  expect_true_ph_model(result, data);
  EXPECT_EQ(result.status, Status::ok) << result.message;
  EXPECT_LT(worst_miss(result, two_port, 1), 0.05);
  EXPECT_LT(result.metrics.rms_error, 1.05 * 2e-3 / std::sqrt(2.0));
}

TEST_F(SmallResponses, APlainTargetOrUniformWeightingOnlyRemarksOnThem) {
  const FrequencyResponse data = measured(two_port);
  settings.target_error = 1e-2;
  const FitResult result = fit(data, settings);
  EXPECT_EQ(result.status, Status::ok);
  EXPECT_EQ(result.diagnosis, "small-response");

  const Metrics& metrics = result.metrics;
  Index sample = 0;
  (data.hertz.array() - metrics.worst_error_hz).abs().minCoeff(&sample);
  const auto entry =
      static_cast<Index>(metrics.worst_error_row - 1.0 + 2.0 * (metrics.worst_error_column - 1.0));
  ASSERT_THAT(entry, testing::AnyOf(1, 2));
  const Complex ratio = model_values(result, data)(entry, sample) / data.values(entry, sample);
  EXPECT_NEAR(metrics.worst_relative_error, std::abs(ratio - 1.0), 1e-3 * std::abs(ratio - 1.0));
  EXPECT_NEAR(metrics.worst_error_db, 20.0 * std::log10(std::abs(ratio)), 1e-2);
  EXPECT_NEAR(metrics.worst_error_degrees, std::arg(ratio) * 360.0 / two_pi, 1e-1);

  settings = {};
  settings.weighting = Weighting::uniform;
  EXPECT_GT(worst_miss(fit(data, settings), two_port, 1), 0.2);
}

TEST_F(SmallResponses, AGrossMissIsInaccurateWithoutATarget) {
  settings.max_order = 1;
  const FitResult result = fit(measured(two_port), settings);
  EXPECT_EQ(result.status, Status::inaccurate);
  EXPECT_THAT(result.diagnosis, testing::HasSubstr("small-response"));
}

TEST_F(SmallResponses, AnImpedanceOverManyDecadesIsHeldByDefault) {
  const Function cell = [](Complex s) {
    return ComplexMatrix{{0.05 + 1.0 / (1e-3 * std::pow(s, 0.9) + 1e-5)}};
  };
  const FrequencyResponse truth = sampled(cell, log_spaced(1e-2, 1e6, 161), Parameter::Z);
  FrequencyResponse data = with_noise(truth, 1e-3, engine);
  data.values = truth.values.array() * (1.0 + (data.values - truth.values).array());
  EXPECT_LT(worst_miss(fit(data), truth, 0), 0.02);
}

TEST_F(SmallResponses, ARelativeTargetIsMetWithFewerStatesOrNamed) {
  const FrequencyResponse data = sampled(line(20.0, 6.0), Vector::LinSpaced(300, 0.01, 1.5), Parameter::S);
  const Index untargeted = fit(data).poles.size();
  settings.target_relative_error = 0.02;
  const FitResult result = fit(data, settings);
  EXPECT_EQ(result.status, Status::ok) << result.message;
  EXPECT_LT(worst_miss(result, data, 1), 0.02);
  EXPECT_LT(result.poles.size(), untargeted);

  settings.max_order = 8;
  const FitResult limited = fit(data, settings);
  EXPECT_EQ(limited.status, Status::inaccurate);
  EXPECT_THAT(limited.message, testing::HasSubstr("above the target of 2 %"));
}

TEST_F(SmallResponses, AGivenValueAtDcIsMatchedOrRefused) {
  const FrequencyResponse data =
      with_noise(sampled(line(8.0, 0.1), Vector::LinSpaced(200, 0.2, 3.0), Parameter::S), 1e-4, engine);
  settings.dc_value = {0.01, 0.98, 0.97, 0.02};
  const FitResult result = fit(data, settings);
  expect_true_ph_model(result, data);
  FrequencyResponse at_dc = data;
  at_dc.hertz = Vector::Zero(1);
  EXPECT_LT((model_values(result, at_dc) - ComplexVector{{0.01, 0.97, 0.98, 0.02}}).norm(), 1e-8);
  EXPECT_LT(result.metrics.dc_value_error, 1e-8);
  EXPECT_LT(result.metrics.rms_error, 2e-4);

  settings.dc_value = {0.5, 1.0, 1.0, 0.5};
  EXPECT_THAT(fit(data, settings).message, testing::HasSubstr("not passive"));
  settings.dc_value = {0.5};
  EXPECT_THAT(fit(data, settings).message, testing::HasSubstr("a 2-port needs 4"));
}

}  // namespace phstudy::test
