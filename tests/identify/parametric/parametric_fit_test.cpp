// Fits over parameters, judged between the devices by the circuits' own formulas.
#include "identify/parametric/parametric_fit.hpp"

#include <gmock/gmock.h>

namespace phstudy::test {
namespace {

using testing::HasSubstr;

/// Series L, shunt C, series L, with a little loss in each.
Device tee_device(double nanohenry, double picofarad, Index samples = 60, Parameter parameter = Parameter::S,
                  double z0 = 50.0) {
  Device device{std::to_string(nanohenry) + "_" + std::to_string(picofarad),
                {parameter, Vector::LinSpaced(samples, 1e8, 4e9), ComplexMatrix(4, samples),
                 Vector::Constant(2, z0), std::nullopt},
                {{"L", nanohenry}, {"C", picofarad}}};
  for (Index k = 0; k < samples; ++k) {
    const Complex s(0.0, two_pi * device.response.hertz[k]);
    ComplexMatrix Z = ComplexMatrix::Constant(2, 2, 1.0 / (s * picofarad * 1e-12 + 1e-3));
    Z.diagonal().array() += s * nanohenry * 1e-9 + 2.0;
    device.response.sample(k) = convert(Z, Parameter::Z, parameter, device.response.z0);
  }
  return device;
}

std::vector<Device> tee_row(int count, double low, double high, Parameter parameter = Parameter::S) {
  std::vector<Device> devices;
  for (const double picofarad : Vector(Vector::LinSpaced(count, low, high)))
    devices.push_back(tee_device(4.0, picofarad, 60, parameter));
  return devices;
}

/// The RMS error in S.
double tee_error(const ParametricModel& model, const Vector& point, const Device& truth) {
  const FrequencyResponse& data = truth.response;
  ComplexMatrix values = response(state_space(model.at(point)), data.hertz);
  for (auto sample : values.colwise())
    sample = convert(sample.reshaped(2, 2), model.form, Parameter::S, data.z0).reshaped();
  return std::sqrt((values - data.values).cwiseAbs2().mean());
}

std::string parametric_refusal(const std::vector<Device>& devices, const std::vector<std::string>& over) {
  const ParametricResult result = fit_parametric(devices, over);
  EXPECT_EQ(result.status, Status::failed);
  EXPECT_FALSE(result.model);
  return result.message;
}

}  // namespace

TEST(ParametricFitOnGrid, PredictsBetweenDevicesOfDifferentSweepsAndReferences) {
  const FitContext context{Communicator::world(), nullptr, 6};
  std::vector<Device> mine;
  for (int k = 0; k < 25; ++k) {
    const int row = k / 5, column = k % 5;
    if (k % context.ranks.size() != context.ranks.rank()) continue;
    mine.push_back(tee_device(3.0 + 0.5 * row, 1.0 + 0.2 * column, 40 + k,
                              k == 7 ? Parameter::Y : Parameter::S, k == 9 ? 75.0 : 50.0));
  }
  const ParametricResult result = fit_parametric(mine, {"L", "C"}, {}, {}, context);
  ASSERT_EQ(result.status, Status::ok) << result.message;
  EXPECT_LT(tee_error(*result.model, Eigen::Vector2d(3.2, 1.7), tee_device(3.2, 1.7)), 1e-3);
  EXPECT_LT(tee_error(*result.model, Eigen::Vector2d(4.3, 1.1), tee_device(4.3, 1.1)), 1e-3);
  ASSERT_EQ(result.devices.size(), 25U);
  EXPECT_NEAR(result.devices[0].rms_error,
              tee_error(*result.model, result.devices[0].point, tee_device(3.0, 1.0, 40)), 1e-9);
  EXPECT_LT(result.metrics.worst_left_out_error, 1e-3);
}

TEST(ParametricFitOnGrid, WorksWhenOneRankHoldsEveryDevice) {
  const FitContext context{Communicator::world(), nullptr, 6};
  const bool holds = context.ranks.rank() == context.ranks.size() - 1;
  std::vector<Device> devices = holds ? tee_row(7, 1.0, 2.0) : std::vector<Device>();
  const ParametricResult result = fit_parametric(devices, {"C"}, {}, {}, context);
  ASSERT_EQ(result.status, Status::ok) << result.message;
  EXPECT_LT(tee_error(*result.model, Vector::Constant(1, 1.25), tee_device(4.0, 1.25)), 1e-3);

  if (holds) devices[2].parameters.erase("C");
  EXPECT_THAT(fit_parametric(devices, {"C"}, {}, {}, context).message,
              HasSubstr("no value for parameter 'C'"));
}

TEST(ParametricFit, FitsImpedancesInTheirOwnForm) {
  const ParametricResult result = fit_parametric(tee_row(7, 1.0, 2.0, Parameter::Z), {"C"});
  ASSERT_EQ(result.status, Status::ok) << result.message;
  EXPECT_EQ(result.model->form, Parameter::Z);
  EXPECT_LT(tee_error(*result.model, Vector::Constant(1, 1.25), tee_device(4.0, 1.25)), 3e-3);
}

TEST(ParametricFit, TakesDecadesOnALogarithmicAxis) {
  std::vector<Device> devices;
  for (int k = 0; k < 13; ++k) devices.push_back(tee_device(4.0, 0.2 * std::pow(10.0, k / 6.0)));
  const ParametricResult result = fit_parametric(devices, {"C"});
  ASSERT_EQ(result.status, Status::ok) << result.message;
  EXPECT_TRUE(result.model->axes[0].logarithmic);
  EXPECT_LT(tee_error(*result.model, Vector::Constant(1, 0.35), tee_device(4.0, 0.35)), 2e-3);
}

TEST(ParametricFit, KeepsAGivenOrderDegreeAndForm) {
  ParametricSettings settings;
  settings.fit.order = 4;
  settings.fit.form = Form::Y;
  settings.degree = 2;
  const ParametricResult result = fit_parametric(tee_row(9, 1.0, 3.0), {"C"}, settings);
  ASSERT_TRUE(result.model) << result.message;
  EXPECT_EQ(result.model->order(), 4);
  EXPECT_EQ(result.model->degree(), 2);
  EXPECT_EQ(result.model->form, Parameter::Y);
}

TEST(ParametricFit, CallsTooFewDevicesSparse) {
  EXPECT_EQ(fit_parametric(tee_row(2, 1.0, 1.2), {"C"}).diagnosis, "too-sparse");
  // The middle device is not what the outer two lead one to expect.
  std::vector<Device> devices = tee_row(3, 1.0, 1.2);
  devices[1].response = tee_device(4.0, 1.5).response;
  const ParametricResult result = fit_parametric(devices, {"C"});
  EXPECT_EQ(result.status, Status::inaccurate);
  EXPECT_EQ(result.diagnosis, "too-sparse") << result.message;
  EXPECT_GT(result.devices[1].left_out_error, 0.05);
}

TEST(ParametricFit, CallsAJumpNotSmooth) {
  std::vector<Device> devices = tee_row(20, 1.0, 2.0);
  for (int k = 13; k < 20; ++k)
    devices[k].response = tee_device(7.0, std::get<double>(devices[k].parameters["C"])).response;
  const ParametricResult result = fit_parametric(devices, {"C"});
  EXPECT_EQ(result.status, Status::inaccurate);
  EXPECT_EQ(result.diagnosis, "not-smooth") << result.message;
}

TEST(ParametricFit, SaysWhyDevicesCannotShareAModel) {
  std::vector<Device> devices = tee_row(5, 1.0, 2.0);
  for (Device& device : devices) device.parameters["twice"] = 2.0 * std::get<double>(device.parameters["C"]);
  EXPECT_THAT(parametric_refusal(devices, {"C", "L"}), HasSubstr("'L' never varies"));
  EXPECT_THAT(parametric_refusal(devices, {"C", "twice"}), HasSubstr("'C' and 'twice' vary only together"));
  EXPECT_THAT(parametric_refusal(devices, {"C", "C"}), HasSubstr("1 to 4 different"));
  EXPECT_THAT(parametric_refusal({}, {"C"}), HasSubstr("no devices"));
  devices[3].parameters["twice"] = not_a_number;
  EXPECT_THAT(parametric_refusal(devices, {"twice"}), HasSubstr("'twice' is nan"));
}

TEST(ParametricFit, StopsWhenAskedOrOutOfTime) {
  const std::vector<Device> devices = tee_row(7, 1.0, 2.0);
  FitContext context;
  context.time_limit = 0.0;
  EXPECT_EQ(fit_parametric(devices, {"C"}, {}, {}, context).diagnosis, "time-limit");
  int steps = 0;
  context = {};
  context.on_progress = [&](const FitProgress&) { ++steps; };
  context.should_stop = [&] { return steps > 2; };
  EXPECT_THROW(fit_parametric(devices, {"C"}, {}, {}, context), Interrupted);
}

}  // namespace phstudy::test
