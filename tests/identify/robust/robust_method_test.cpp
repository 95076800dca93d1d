#include <gmock/gmock.h>

#include "identify/realization/certificate.hpp"
#include "identify/systems.hpp"

namespace phstudy::test {

class Measured : public testing::Test {
 protected:
  FitResult checked_fit(const FrequencyResponse& data) {
    FitResult result = fit(data, settings);
    expect_true_ph_model(result, data);
    return result;
  }

  FrequencyResponse random_scattering(Index ports, Index order, Index samples, double sigma) {
    FrequencyResponse data = sampled(function_of(random_impedance(ports, order, engine)),
                                     Vector::LinSpaced(samples, 0.0, 1.0), Parameter::Z);
    data.z0.setOnes();
    return with_noise(converted(data, Parameter::S), sigma, engine);
  }

  static Function one_port(const std::function<Complex(Complex)>& value) {
    return [=](Complex s) { return ComplexMatrix{{value(s)}}; };
  }

  std::mt19937_64 engine{11};
  FitSettings settings;
  Vector sweep = Vector::LinSpaced(300, 0.01, 3.0);
};

TEST_F(Measured, AnyPassiveSystemAtAnyScaleGetsATrueModel) {
  std::uniform_real_distribution<double> unit;
  for (int trial = 0; trial < 36; ++trial) {
    SCOPED_TRACE(trial);
    const Index ports = 1 + trial % 6, order = 1 + static_cast<Index>(engine() % (6 + 3 * ports));
    const double hertz = std::pow(10.0, 12.0 * unit(engine)), ohms = std::pow(10.0, 9.0 * unit(engine) - 3.0);
    FrequencyResponse data = sampled(function_of(random_impedance(ports, order, engine)),
                                     Vector::LinSpaced(150, 0.005, 1.0), Parameter::Z);
    data.hertz *= two_pi * hertz;
    data.values *= ohms;
    data.z0.setConstant(ohms);
    data = converted(data, std::array{Parameter::S, Parameter::Z, Parameter::Y}[trial / 6 % 3]);
    const double size = std::sqrt(data.values.cwiseAbs2().mean());
    const double sigma = trial < 18 ? size * std::pow(10.0, -2.5 - 3.0 * unit(engine)) : 0.0;
    const FitResult result = checked_fit(with_noise(data, sigma, engine));
    EXPECT_EQ(result.status, Status::ok) << result.message;
    EXPECT_LT(result.metrics.rms_error, 1.2 * sigma + 1e-6 * size);
    EXPECT_NEAR(static_cast<double>(result.poles.size()), static_cast<double>(order),
                0.2 * static_cast<double>(order));
  }
}

TEST_F(Measured, ManyPortIsRefinedWithoutItsHessian) {
  const FitResult result = fit(random_scattering(12, 110, 300, 1e-3), settings);
  EXPECT_NEAR(static_cast<double>(result.poles.size()), 110.0, 5.0);
  EXPECT_LT(result.metrics.rms_error, 1.05e-3);
}

TEST_F(Measured, StopsAtTheTargetAndRespectsOrders) {
  const FrequencyResponse data = with_noise(sampled(line(8.0, 0.1), sweep, Parameter::S), 1e-5, engine);
  const Index untargeted = checked_fit(data).poles.size();
  settings.target_error = 3e-3;
  const FitResult targeted = checked_fit(data);
  EXPECT_EQ(targeted.status, Status::ok);
  EXPECT_THAT(targeted.metrics.rms_error, testing::AllOf(testing::Lt(3e-3), testing::Gt(5e-4)));
  EXPECT_LT(targeted.poles.size(), untargeted);

  settings.max_order = 9;
  const FitResult limited = checked_fit(data);
  EXPECT_LE(limited.poles.size(), 9);
  EXPECT_EQ(limited.status, Status::inaccurate);
  EXPECT_EQ(limited.diagnosis, "order-limit");

  settings = {};
  for (const Index order : {0, 1, 12, 23, 70}) {
    settings.order = order;
    EXPECT_EQ(checked_fit(data).poles.size(), order);
  }
}

TEST_F(Measured, LosslessFilterLosesNoMoreThanItsTarget) {
  const FrequencyResponse data = sampled(butterworth(6), sweep, Parameter::S);
  for (const Form form : {Form::Z, Form::Y}) {
    settings.form = form;
    settings.target_error = 1e-6;
    const FitResult result = checked_fit(data);
    EXPECT_EQ(result.form, form == Form::Z ? Parameter::Z : Parameter::Y);
    EXPECT_EQ(result.poles.size(), 6);
    EXPECT_LT(result.metrics.rms_error, 1e-6);
  }
  settings = {};
  const FitResult noisy = checked_fit(with_noise(data, 1e-3, engine));
  EXPECT_EQ(noisy.status, Status::ok);
  EXPECT_EQ(noisy.diagnosis, "");
  EXPECT_LT(noisy.metrics.rms_error, 1.1e-3);
}

TEST_F(Measured, OpensShortsAndThroughsNeedNoStates) {
  for (const ComplexMatrix& S :
       {ComplexMatrix{{1.0}}, ComplexMatrix{{-1.0}}, ComplexMatrix{{0.0}},
        ComplexMatrix{{1.0, 0.0}, {0.0, -1.0}}, ComplexMatrix{{0.0, 1.0}, {1.0, 0.0}}}) {
    const FitResult result = checked_fit(sampled([&](Complex) { return S; }, sweep, Parameter::S));
    EXPECT_EQ(result.poles.size(), 0);
    EXPECT_LT(result.metrics.rms_error, 1e-6);
  }
}

TEST_F(Measured, RelativeWeightingHoldsAMilliohmOverEightDecades) {
  // A capacitor has a pole at DC, and its inductance grows with frequency.
  const auto capacitor = one_port([](Complex s) { return 1.0 / (s * 1e-4) + 2e-3 + s * 1e-9; });
  const FrequencyResponse data = sampled(capacitor, log_spaced(1e2, 1e10, 300), Parameter::Z);
  settings.weighting = Weighting::relative;
  for (const Parameter parameter : {Parameter::Z, Parameter::Y}) {
    const FrequencyResponse given = converted(data, parameter);
    const FitResult result = checked_fit(given);
    EXPECT_LE(result.poles.size(), 3);
    EXPECT_LT((model_values(result, given).array() / given.values.array() - 1.0).abs().maxCoeff(), 1e-4);
  }
}

TEST_F(Measured, RelativeWeightingHoldsAStopBand) {
  const FrequencyResponse clean =
      sampled([](Complex s) { return butterworth(9)(s + 0.01); }, sweep, Parameter::S);
  FrequencyResponse data = with_noise(clean, 1e-3, engine);
  data.values = clean.values.array() * (1.0 + (data.values - clean.values).array());
  ASSERT_LT(std::abs(clean.values(1, 299)), 1e-4);
  settings.weighting = Weighting::relative;
  const ComplexMatrix found = model_values(checked_fit(data), data);
  EXPECT_LT((found.row(1).array() / clean.values.row(1).array() - 1.0).abs().maxCoeff(), 5e-3);
}

TEST_F(Measured, GivenWeightsMoveTheError) {
  const FrequencyResponse data = sampled(line(8.0, 0.1), sweep, Parameter::S);
  settings.method = Method::robust;
  settings.order = 12;
  const double plain = checked_fit(data).error_by_sample.tail(60).norm();
  settings.weights = {{data.hertz[240], infinity, 100.0}};
  EXPECT_LT(checked_fit(data).error_by_sample.tail(60).norm(), 0.2 * plain);
}

TEST_F(Measured, ExactDcAndKnownFeedthroughAreKept) {
  FrequencyResponse data = random_scattering(2, 8, 200, 1e-3);
  data.values.col(0).imag().setZero();
  EXPECT_GT(checked_fit(data).metrics.dc_error, 1e-4);
  settings.exact_dc = true;
  const FitResult pinned = checked_fit(data);
  EXPECT_LT(pinned.metrics.dc_error, 1e-10);
  EXPECT_LT(pinned.metrics.rms_error, 1.1e-3);

  settings = {};
  data =
      with_noise(sampled(function_of(rlc_system()), log_spaced(0.1, 100.0, 200), Parameter::Z), 1e-3, engine);
  data.feedthrough = Matrix{{2.0}};
  EXPECT_NEAR(checked_fit(data).model.value().S(0, 0), 2.0, 1e-10);
}

TEST_F(Measured, NarrowSegmentedAndDelayedSweeps) {
  const Function bandpass = [](Complex s) { return butterworth(4)(1e3 * (s + 1.0 / s) + 0.02); };
  Vector segmented(300);
  segmented << log_spaced(1e-4, 0.1, 50), Vector::LinSpaced(200, 0.9, 1.1), Vector::LinSpaced(50, 2.0, 6.0);
  const std::vector<std::pair<Function, Vector>> cases{
      {bandpass, Vector::LinSpaced(200, 0.998, 1.002)},
      {butterworth(5), segmented},
      {line(250.0, 0.3), Vector::LinSpaced(800, 0.001, 1.0)}};
  for (const auto& [function, omega] : cases) {
    const FitResult result = fit(with_noise(sampled(function, omega, Parameter::S), 1e-3, engine));
    EXPECT_LT(result.metrics.rms_error, 1.2e-3) << result.message;
  }
}

TEST_F(Measured, ALongLineIsFollowedBetweenItsSamplesUpToTheEdge) {
  const Function cable = line(200.0, 0.05);
  const Vector omega = Vector::LinSpaced(700, 0.001, 1.0);
  const FitResult result = checked_fit(with_noise(sampled(cable, omega, Parameter::S), 2e-4, engine));
  EXPECT_LT(result.metrics.rms_error, 1.2 * 2e-4);
  const FrequencyResponse between = sampled(cable, 0.5 * (omega.head(699) + omega.tail(699)), Parameter::S);
  EXPECT_LT((model_values(result, between) - between.values).cwiseAbs().maxCoeff(), 10.0 * 2e-4);
}

TEST_F(Measured, CleanDataGetsItsLastDigitsOnlyWhenAskedFor) {
  const FrequencyResponse data = sampled(line(20.0, 0.3), Vector::LinSpaced(600, 0.001, 1.0), Parameter::S);
  settings.method = Method::robust;
  const FitResult plain = checked_fit(data);
  EXPECT_LT(plain.metrics.rms_error, 5e-6);
  settings.target_error = 0.5 * plain.metrics.rms_error;
  const FitResult closer = checked_fit(data);
  EXPECT_LE(closer.metrics.rms_error, *settings.target_error);
}

TEST_F(Measured, BandErrorsAndReciprocityAreReported) {
  const FrequencyResponse data = random_scattering(2, 20, 400, 1e-4);
  const FitResult result = fit(data, settings, {"low", data.hertz[20], data.hertz[149]});
  const Vector squares = (model_values(result, data) - data.values).cwiseAbs2().colwise().mean();
  EXPECT_NEAR(result.metrics.rms_error, std::sqrt(squares.segment(20, 130).mean()), 1e-10);
  EXPECT_NEAR(result.metrics.rms_error_outside,
              std::sqrt((squares.sum() - squares.segment(20, 130).sum()) / 270.0), 1e-9);
  EXPECT_LT((result.error_by_sample - squares.cwiseSqrt()).norm(), 1e-9);
  EXPECT_NEAR(result.metrics.rms_error_holdout, 1.1e-4, 3e-5);
  EXPECT_GT(result.metrics.rms_error_outside, 100.0 * result.metrics.rms_error);
  EXPECT_GT(result.metrics.data_nonreciprocity, 0.1);
  EXPECT_NEAR(result.metrics.model_nonreciprocity, result.metrics.data_nonreciprocity, 1e-3);
  EXPECT_GT(result.metrics.passivity_margin, 0.0);
}

TEST_F(Measured, RobustRealizationHasARadiusAndTheSameResponse) {
  FrequencyResponse data = random_scattering(2, 10, 200, 1e-3);
  data.hertz *= 1e9;
  const FitResult spectral = checked_fit(data);
  settings.realization = Realization::robust;
  const FitResult robust = checked_fit(data);
  EXPECT_LT((model_values(robust, data) - model_values(spectral, data)).cwiseAbs().maxCoeff(), 1e-8);
  // At these rates the radius is the least Hermitian part of Z over frequency, which is 0.3 ohm at infinity.
  EXPECT_NEAR(robust.metrics.passivity_radius, 0.3, 0.01);
}

TEST_F(Measured, BadInputFailsWithItsCause) {
  FrequencyResponse data = random_scattering(1, 2, 50, 0.0);
  EXPECT_THAT(fit(data, settings, {"far", 10.0, 20.0}).message, testing::HasSubstr("empty"));
  EXPECT_THAT(fit(data, settings, {"two", 0.0, data.hertz[1]}).message,
              testing::HasSubstr("too few samples"));
  EXPECT_THROW(fit(data, settings, {}, {{}, [] { return true; }}), Interrupted);
  data.values(0, 7) = not_a_number;
  EXPECT_THAT(fit(data).message, testing::HasSubstr("sample 8"));
}

}  // namespace phstudy::test
