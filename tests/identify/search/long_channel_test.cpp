#include <gmock/gmock.h>

#include "identify/cost_estimate.hpp"
#include "identify/loewner/pencil_cache.hpp"
#include "identify/systems.hpp"

namespace phstudy::test {

class LongChannel : public testing::Test {
 protected:
  /// Each direction of a delay T needs T / pi states for every rad/s, here 191 in all.
  FrequencyResponse data = sampled(line(300.0, 0.5), Vector::LinSpaced(700, 0.001, 1.0), Parameter::S);
  FitSettings settings;
};

TEST_F(LongChannel, TakesFewMoreStatesThanItsDelayAndFewerForALooserTarget) {
  settings.target_error = 1e-4;
  const FitResult tight = fit(data, settings);
  EXPECT_EQ(tight.status, Status::ok) << tight.message;
  EXPECT_THAT(tight.poles.size(), testing::AllOf(testing::Gt(191), testing::Lt(240)));
  settings.target_error = 1e-2;
  const FitResult loose = fit(data, settings);
  EXPECT_EQ(loose.status, Status::ok) << loose.message;
  EXPECT_LE(loose.poles.size(), tight.poles.size());
  EXPECT_NEAR(forecast_order(data).coarse, 191.0, 19.0);
}

TEST_F(LongChannel, RoundingDoesNotMoveTheOrder) {
  std::mt19937_64 engine(51);
  const auto order = static_cast<double>(fit(data).poles.size());
  EXPECT_NEAR(static_cast<double>(fit(with_noise(data, 1e-14, engine)).poles.size()), order, 0.05 * order);
}

TEST_F(LongChannel, ReportsItsProgressAndKeepsAModelAtTheTimeLimit) {
  std::vector<FitProgress> reports;
  FitContext context;
  context.on_progress = [&](const FitProgress& progress) { reports.push_back(progress); };
  settings.target_error = 1e-3;
  const FitResult whole = fit(data, settings, {}, context);
  EXPECT_THAT(reports, testing::Contains(testing::Field(&FitProgress::stage, "loewner")));
  EXPECT_EQ(reports.back().order, whole.poles.size());
  EXPECT_NEAR(reports.back().error, whole.metrics.rms_error, 1e-6);

  context.time_limit = 0.0;
  const FitResult cut = fit(data, settings, {}, context);
  expect_true_ph_model(cut, data);
  EXPECT_EQ(cut.status, Status::inaccurate);
  EXPECT_EQ(cut.diagnosis, "time-limit");
}

TEST_F(LongChannel, ASweepOverOrdersSharesItsPencilsAndGetsTheSameModels) {
  PencilCache pencils;
  FitContext context;
  context.pencils = &pencils;
  settings.target_error = 0.1;
  settings.order = 210;
  fit(data, settings, {}, context);
  const Index hits_within_a_case = pencils.hits();
  settings.order = 206;
  const FitResult shared = fit(data, settings, {}, context), alone = fit(data, settings);
  EXPECT_GT(pencils.hits(), 2 * hits_within_a_case + 3);
  EXPECT_EQ(shared.model.value().J, alone.model.value().J);
  EXPECT_LT(shared.metrics.gigaflop, alone.metrics.gigaflop);
}

TEST_F(LongChannel, MemoryBoundsTheOrder) {
  FitContext context;
  context.memory_bytes = bytes_per_squared_order * 50 * 50;
  EXPECT_LE(fit(data, settings, {}, context).poles.size(), 50);
}

TEST_F(LongChannel, ACoarseSweepIsFittedWithARemark) {
  data = sampled(line(65.0, 0.1), Vector::LinSpaced(51, 0.0, 1.0), Parameter::S);
  const FitResult result = fit(data);
  expect_true_ph_model(result, data);
  EXPECT_LT(result.metrics.rms_error, 1e-2);
  EXPECT_THAT(result.message, testing::HasSubstr("coarse"));
}

}  // namespace phstudy::test
