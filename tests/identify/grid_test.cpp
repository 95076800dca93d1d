// One rank against a grid. Blocks of 6 make these matrices span several blocks on every rank.
#include <gmock/gmock.h>

#include "identify/systems.hpp"

namespace phstudy::test {

class FitOnGrid : public testing::Test {
 protected:
  /// The largest difference between the two transfer functions, in the band and beyond it. Zero off the root.
  double gap_to_one_rank(const FrequencyResponse& data, Index order) {
    const FitResult spread = fit(context.ranks.is_root() ? data : FrequencyResponse(), settings, {}, context);
    EXPECT_EQ(spread.poles.size(), order) << spread.message;
    EXPECT_EQ(spread.model.has_value(), context.ranks.is_root());
    if (!spread.model) return 0.0;
    expect_true_ph_model(spread, data);
    const FitResult alone = fit(data, settings);
    EXPECT_EQ(spread.status, alone.status);
    FrequencyResponse probes = data;
    probes.hertz = data.hertz.maxCoeff() * Vector::LinSpaced(41, 0.0, 2.0);
    return (model_values(spread, probes) - model_values(alone, probes)).cwiseAbs().maxCoeff();
  }

  FrequencyResponse impedance(Index ports, Index order, Index samples) {
    return sampled(function_of(random_impedance(ports, order, engine)), Vector::LinSpaced(samples, 0.0, 1.0),
                   Parameter::Z);
  }

  FitContext context{Communicator::world(), nullptr, 6};
  FitSettings settings;
  std::mt19937_64 engine{31};
};

TEST_F(FitOnGrid, ExactMethodGivesTheSameTransferFunction) {
  settings.method = Method::exact;
  EXPECT_LT(gap_to_one_rank(impedance(2, 61, 90), 61), 1e-8);
  EXPECT_LT(gap_to_one_rank(impedance(1, 1, 3), 1), 1e-10);
}

TEST_F(FitOnGrid, RobustMethodGivesTheSameTransferFunction) {
  EXPECT_LT(gap_to_one_rank(with_noise(impedance(3, 50, 250), 1e-4, engine), 50), 1e-6);
}

TEST_F(FitOnGrid, EnforcementAndEntryWeightsGiveTheSameTransferFunction) {
  const FrequencyResponse data = sampled(butterworth(3), Vector::LinSpaced(100, 0.02, 2.0), Parameter::S);
  const FrequencyResponse noisy = with_noise(data, 1e-4, engine);
  EXPECT_LT(gap_to_one_rank(noisy, 3), 2e-5);
  settings.weighting = Weighting::relative;
  settings.order = 3;
  EXPECT_LT(gap_to_one_rank(noisy, 3), 1e-4);
}

TEST_F(FitOnGrid, ManyPortReachesTheNoise) {
  context.block_size = 16;
  const FitResult result = fit(with_noise(impedance(12, 170, 300), 1e-4, engine), settings, {}, context);
  EXPECT_NEAR(static_cast<double>(result.poles.size()), 170.0, 8.0) << result.message;
  EXPECT_LT(result.metrics.rms_error, 1.05e-4);
}

TEST_F(FitOnGrid, ALongLineTakesALargePencilAndTheRootFinder) {
  context.block_size = 16;
  settings.target_error = 1e-3;
  settings.dc_value = {0.0, 0.999, 0.999, 0.0};
  const FrequencyResponse data = sampled(line(200.0, 0.2), Vector::LinSpaced(400, 0.002, 1.0), Parameter::S);
  const FitResult result = fit(data, settings, {}, context);
  EXPECT_EQ(result.status, Status::ok) << result.message;
  EXPECT_LT(result.metrics.dc_value_error, 1e-6);
  if (result.model) expect_true_ph_model(result, data);
}

TEST_F(FitOnGrid, FailuresAndStopsReachEveryRank) {
  const FrequencyResponse noisy = with_noise(impedance(2, 6, 40), 1e-2, engine);
  settings.method = Method::exact;
  EXPECT_EQ(fit(noisy, settings, {}, context).status, Status::failed);
  context.should_stop = [&] { return context.ranks.rank() == context.ranks.size() - 1; };
  EXPECT_THROW(fit(noisy, {}, {}, context), Interrupted);
}

}  // namespace phstudy::test
