// The figures of Benner, Goyal and Van Dooren (2019), and the library's pieces of their method.
#include <gmock/gmock.h>

#include "identify/realization/certificate.hpp"
#include "identify/realization/ph_realization.hpp"
#include "identify/systems.hpp"

namespace phstudy::test {
namespace {

FrequencyResponse paper_samples(const StateSpace& system, double from, double to, Index count) {
  FrequencyResponse data = sampled(function_of(system), log_spaced(from, to, count), Parameter::Z);
  data.feedthrough = system.D;
  return data;
}

FrequencyResponse ladder_samples(double from, double to, Index count) {
  FrequencyResponse data = sampled(ladder_impedance, log_spaced(from, to, count), Parameter::Z);
  data.feedthrough = Matrix{{10.0}};
  return data;
}

FitSettings exactly() {
  FitSettings settings;
  settings.method = Method::exact;
  return settings;
}

void expect_zeros(const ComplexVector& found, const std::vector<Complex>& upper_half, double tolerance) {
  for (const Complex zero : upper_half) {
    EXPECT_LT((found.array() - zero).abs().minCoeff(), tolerance) << zero;
    EXPECT_LT((found.array() - std::conj(zero)).abs().minCoeff(), tolerance) << zero;
  }
}

void expect_same_function(const StateSpace& found, const StateSpace& expected, double tolerance) {
  for (const Complex s : {Complex(0.0, 0.0), Complex(0.0, 0.37), Complex(0.4, 2.0), Complex(0.0, 30.0)}) {
    EXPECT_LT((value_at(found, s) - value_at(expected, s)).norm(), tolerance) << s;
  }
}

}  // namespace

TEST(Paper, AnalyticExampleFromItsSpectralZeros) {
  const Complex i(0.0, 1.0), zero(std::sqrt(0.5), 1.0);
  const ComplexMatrix w{{1.0}, {i}};
  const PhRealization found =
      ph_from_spectral_zeros({ComplexVector{{zero}}, w / std::sqrt(2.0), w}, 2.0 * Matrix::Identity(2, 2));
  EXPECT_TRUE(found.generalised.Q_inverse.isApprox(2.0 * Matrix::Identity(2, 2), 1e-14));
  EXPECT_NEAR(passivity_radius(found.normalised), 0.0, 1e-14);
  expect_same_function(state_space(found.normalised), analytic_system(), 1e-14);
}

TEST(Paper, AnalyticExampleFromSamples) {
  const FrequencyResponse data = paper_samples(analytic_system(), 0.1, 100.0, 20);
  FitSettings settings = exactly();
  const FitResult spectral = fit(data, settings);
  expect_true_ph_model(spectral, data);
  ASSERT_EQ(spectral.poles.size(), 2);
  expect_zeros(spectral.spectral_zeros, {{std::sqrt(0.5), 1.0}}, 1e-12);

  settings.realization = Realization::robust;
  const FitResult robust = fit(data, settings);
  expect_true_ph_model(robust, data);
  EXPECT_LT(robust.metrics.rms_error, 1e-10);
  EXPECT_NEAR(robust.metrics.passivity_radius, (3.0 - std::sqrt(5.0)) / 2.0, 1e-6);
}

TEST(Paper, RlcCircuit) {
  const FitResult result = fit(paper_samples(rlc_system(), 0.1, 1000.0, 20), exactly());
  ASSERT_EQ(result.poles.size(), 5);
  ASSERT_EQ(result.singular_values.size(), 20);
  const Vector printed{{2.25389268, 0.56634966, 0.36958369, 0.06338899, 0.05250236}};
  EXPECT_LT((result.singular_values.head(5) - printed).cwiseAbs().maxCoeff(), 1e-8);
  EXPECT_LT(result.singular_values[5], 1e-13);
  expect_zeros(result.spectral_zeros, {2.11289858, {1.59259839, 10.07255612}, {0.53617893, 17.36662434}},
               1e-8);
  EXPECT_LT(result.metrics.max_error, 1e-11);
}

TEST(Paper, LadderWideAndFrequencyLimited) {
  const FrequencyResponse wide = ladder_samples(0.1, 1000.0, 200);
  const FrequencyResponse narrow = ladder_samples(5.0, 15.0, 200);
  const FitResult of_wide = fit(wide, exactly()), of_narrow = fit(narrow, exactly());
  EXPECT_EQ(of_wide.poles.size(), 13);
  EXPECT_NEAR(of_wide.metrics.max_error, 4e-7, 1e-7);
  EXPECT_EQ(of_narrow.poles.size(), 9);
  EXPECT_NEAR(of_narrow.metrics.max_error, 1.4e-7, 0.3e-7);

  const auto gain_in_band = [&](const FitResult& rival) {
    return (model_values(rival, narrow) - narrow.values).cwiseAbs().maxCoeff() / of_narrow.metrics.max_error;
  };
  FitSettings nine = exactly();
  nine.order = 9;
  EXPECT_THAT(gain_in_band(of_wide), testing::AllOf(testing::Gt(1.0), testing::Lt(4.0)));
  EXPECT_THAT(gain_in_band(fit(wide, nine)), testing::AllOf(testing::Gt(200.0), testing::Lt(400.0)));
}

TEST(Algorithm1, BothFormsKeepANonSymmetricSystem) {
  std::mt19937_64 engine(3);
  const StateSpace system = random_impedance(3, 9, engine);
  const SpectralZeros zeros = spectral_zeros(system);
  for (Index j = 0; j < 9; ++j) {
    const Complex zero = zeros.zeros[j];
    const ComplexMatrix popov = value_at(system, zero) + value_at(system, -zero).transpose();
    EXPECT_LT(popov.lazyProduct(zeros.directions.col(j)).norm(), 1e-10);
  }
  for (const PhRealization& found : {ph_from_spectral_zeros(zeros, system.D), ph_from_state_space(system)}) {
    expect_same_function(state_space(found.normalised), system, 1e-11);
    const GeneralisedPhModel& g = found.generalised;
    const Matrix Q = solve(g.Q_inverse, Matrix::Identity(9, 9));
    expect_same_function(state_space(PhModel{g.J, g.R, Q, g.G, g.P, g.S, g.N}), system, 1e-11);
  }
}

TEST(Algorithm1, EveryZeroDoubled) {
  const StateSpace one = rlc_system();
  StateSpace twice{Matrix::Zero(10, 10), Matrix::Zero(10, 2), Matrix::Zero(2, 10),
                   2.0 * Matrix::Identity(2, 2)};
  for (const Index copy : {0, 1}) {
    twice.A.block(5 * copy, 5 * copy, 5, 5) = one.A;
    twice.B.block(5 * copy, copy, 5, 1) = one.B;
    twice.C.block(copy, 5 * copy, 1, 5) = one.C;
  }
  const FrequencyResponse data = paper_samples(twice, 0.1, 1000.0, 30);
  const FitResult result = fit(data, exactly());
  expect_true_ph_model(result, data);
  EXPECT_LT(result.metrics.max_error, 1e-11);
  EXPECT_EQ(((result.spectral_zeros.array() - 2.11289858).abs() < 1e-7).count(), 2);
}

TEST(Algorithm1, RefusesWhatIsNotPassive) {
  StateSpace active = analytic_system();
  active.D *= 0.25;
  EXPECT_THROW(ph_from_state_space(active), NotPassive);
  const ComplexMatrix one{{1.0}};
  EXPECT_THROW(ph_from_spectral_zeros({ComplexVector{{1.0}}, one, -one}, Matrix{{1.0}}), NotPassive);
  EXPECT_THROW(ph_from_spectral_zeros({ComplexVector{{-1.0}}, one, one}, Matrix{{1.0}}),
               std::invalid_argument);
}

TEST(Certificate, GivesThePhFormAndItsRadius) {
  StateSpace system = analytic_system();
  const Matrix eye = Matrix::Identity(2, 2);
  EXPECT_NEAR(symmetric_eigen(kyp_matrix(system, eye)).values[0], 3.0 - std::sqrt(5.0), 1e-14);
  EXPECT_NEAR(passivity_radius(ph_from_certificate(system, eye)), (3.0 - std::sqrt(5.0)) / 2.0, 1e-14);
  EXPECT_THROW(ph_from_certificate(system, 100.0 * eye), NotPassive);

  system.D(0, 1) = 0.3;
  expect_same_function(state_space(ph_from_certificate(system, Matrix{{1.2, 0.1}, {0.1, 0.9}})), system,
                       1e-14);
}

TEST(Certificate, CountsDegreesOfFreedom) {
  EXPECT_EQ(degrees_of_freedom(1, 5), 10);
  EXPECT_EQ(degrees_of_freedom(2, 2, 2), 12);
  EXPECT_EQ(degrees_of_freedom(3, 4, 1), 29);
}

TEST(ExactMethod, EverySamplingRecoversAMultiPortWithDcAndUnknownD) {
  std::mt19937_64 engine(4);
  const StateSpace system = random_impedance(3, 15, engine);
  for (const Parameter parameter : {Parameter::Z, Parameter::Y, Parameter::S}) {
    FrequencyResponse data = sampled(function_of(system), Vector::LinSpaced(81, 0.0, 1.2), Parameter::Z);
    data.z0 = Vector{{1.0, 2.0, 0.5}};
    data = converted(data, parameter);
    for (const Interpolation interpolation : {Interpolation::block, Interpolation::tangential}) {
      for (const LoewnerSvd svd : {LoewnerSvd::full, LoewnerSvd::sampled}) {
        FitSettings settings = exactly();
        settings.interpolation = interpolation;
        settings.svd = svd;
        settings.form = Form::Z;
        const FitResult result = fit(data, settings);
        expect_true_ph_model(result, data);
        EXPECT_EQ(result.poles.size(), 15);
        expect_same_function(state_space(result.model.value()), system, 1e-9);
      }
    }
  }
}

TEST(ExactMethod, SampledPencilIsAsAccurateAsTheFullOne) {
  const FrequencyResponse data = ladder_samples(0.1, 1000.0, 450);
  FitSettings settings = exactly();
  settings.order = 13;
  const FitResult from_some = fit(data, settings);
  settings.svd = LoewnerSvd::full;
  const FitResult from_all = fit(data, settings);
  EXPECT_LT(3 * from_some.singular_values.size(), from_all.singular_values.size());
  EXPECT_LT(from_some.metrics.rms_error, 2.0 * from_all.metrics.rms_error);
}

TEST(ExactMethod, FailsOnNoiseWithTheCause) {
  std::mt19937_64 engine(5);
  const FitResult result =
      fit(with_noise(paper_samples(rlc_system(), 0.1, 1000.0, 100), 1e-3, engine), exactly());
  EXPECT_EQ(result.status, Status::failed);
  EXPECT_FALSE(result.model.has_value());
  EXPECT_THAT(result.message, testing::HasSubstr("unstable poles"));
}

}  // namespace phstudy::test
