#include "generate/device_series.hpp"

#include <gmock/gmock.h>

#include <Eigen/LU>
#include <algorithm>
#include <set>

#include "model/state_space.hpp"

namespace phstudy {
namespace {

using Steps = std::vector<double>;

DeviceSeries series_of(const std::string& family) {
  return {"device", *std::ranges::find(families(), family, &Family::name)};
}

double number_of(const Device& device, const std::string& parameter) {
  return std::get<double>(device.parameters.at(parameter));
}

double relative_difference(const ComplexMatrix& found, const ComplexMatrix& expected) {
  return (found - expected).norm() / expected.norm();
}

/// By elimination at each frequency, which unlike a Schur form loses nothing to the states' units.
ComplexMatrix solved_at(const StateSpace& system, const Vector& hertz) {
  const ComplexMatrix B = system.B, C = system.C, D = system.D;
  ComplexMatrix values(D.size(), hertz.size());
  for (Index k = 0; k < hertz.size(); ++k) {
    ComplexMatrix shifted = -system.A;
    shifted.diagonal().array() += Complex(0.0, two_pi * hertz[k]);
    values.col(k) = ComplexMatrix(C * shifted.partialPivLu().solve(B) + D).reshaped();
  }
  return values;
}

TEST(Families, RlcLadderFollowsKirchhoffsLaws) {
  auto series = series_of("rlc_ladder");
  series.variations = {{"ports", Steps{3}}, {"nodes", Steps{5}}};
  series.parameter = Parameter::Z;
  series.sweep = {.from_hz = 0.0, .to_hz = 8e9, .samples = 30};
  const Device device = series.device(0);

  // The states are five node voltages and four inductor currents.
  const double L = 2.5e-9, R = 0.5, C = 1e-12, G = 1e-4;
  StateSpace system{Matrix::Zero(9, 9), Matrix::Zero(9, 3), Matrix::Zero(3, 9), Matrix::Identity(3, 3)};
  for (Index node = 0; node < 5; ++node) system.A(node, node) = -G / C;
  for (Index link = 0; link < 4; ++link) {
    system.A(link, 5 + link) = -1 / C;
    system.A(link + 1, 5 + link) = 1 / C;
    system.A(5 + link, link) = 1 / L;
    system.A(5 + link, link + 1) = -1 / L;
    system.A(5 + link, 5 + link) = -R / L;
  }
  for (Index port = 0; port < 3; ++port) {
    system.B(2 * port, port) = 1 / C;
    system.C(port, 2 * port) = 1;
  }
  EXPECT_LT(relative_difference(device.response.values, solved_at(system, device.response.hertz)), 1e-10);
  EXPECT_EQ(number_of(device, "true_order"), 9);
}

TEST(Families, MassChainFollowsNewtonsLaw) {
  auto series = series_of("mass_spring_damper");
  series.variations = {{"ports", Steps{2}}, {"masses", Steps{2}}, {"mass", Steps{2}}};
  const Device device = series.device(0);

  const double k = 1e4 / 2, c = 5.0 / 2;
  StateSpace system{Matrix(4, 4), Matrix(4, 2), Matrix(2, 4), Matrix::Zero(2, 2)};
  system.A << 0, 0, 1, 0, 0, 0, 0, 1, -k, k, -c, 0, k, -2 * k, 0, -c;
  system.B << 0, 0, 0, 0, 0.5, 0, 0, 0.5;
  system.C << 0, 0, 1, 0, 0, 0, 0, 1;
  EXPECT_LT(relative_difference(device.response.values, solved_at(system, device.response.hertz)), 1e-12);
}

TEST(Families, MatchedLosslessLineIsADelay) {
  auto series = series_of("coupled_lines");
  series.variations = {{"lines", Steps{1}},           {"inductance", Steps{2.5e-7}},
                       {"capacitance", Steps{1e-10}}, {"skin_resistance", Steps{0}},
                       {"resistance", Steps{0}},      {"conductance", Steps{0}}};
  series.sweep = {.from_hz = 0.0, .to_hz = 1e10, .samples = 17};
  const auto line = series.device(0).response;
  for (Index k = 0; k < line.samples(); ++k) {
    EXPECT_LT(std::abs(line.sample(k)(0, 0)), 1e-14);
    EXPECT_LT(std::abs(line.sample(k)(1, 0) - std::polar(1.0, -two_pi * line.hertz[k] * 0.05 * 5e-9)), 1e-13);
  }
}

TEST(Families, FeedthroughIsTheLimitAtHighFrequency) {
  for (const std::string name :
       {"paper_analytic", "paper_rlc5", "paper_ladder", "rlc_ladder", "mass_spring_damper"}) {
    auto series = series_of(name);
    series.parameter = Parameter::S;
    series.known_feedthrough = true;
    series.sweep = {.from_hz = 1e19, .to_hz = 1e20, .samples = 2};
    const auto limit = series.device(0).response;
    EXPECT_LT(relative_difference(limit.sample(1), limit.feedthrough.value()), 1e-8) << name;
  }
}

TEST(Families, RefuseWhatDoesNotExist) {
  auto lines = series_of("coupled_lines");
  lines.known_feedthrough = true;
  EXPECT_THROW((void)lines.device(0), std::invalid_argument);

  auto ladder = series_of("rlc_ladder");
  ladder.variations = {{"ports", Steps{7}}};
  EXPECT_THAT([&] { (void)ladder.device(0); },
              testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr("at least 7 nodes")));
}

TEST(DeviceSeries, VisitsEveryGridPointInEveryDraw) {
  auto series = series_of("rlc_ladder");
  series.sweep.samples = 2;
  series.draws = 4;
  series.variations = {{"nodes", Steps{2, 3, 4}},
                       {"noise", Steps{0, 1e-3}},
                       {"resistance", Distribution{Distribution::Kind::log_uniform, 0.1, 10}}};
  ASSERT_EQ(series.size(), 24);
  std::set<std::vector<double>> points;
  std::set<double> resistances;
  std::set<std::string> names;
  for (Index index = 0; index < 24; ++index) {
    const Device device = series.device(index);
    points.insert({number_of(device, "nodes"), number_of(device, "noise"), number_of(device, "resistance")});
    resistances.insert(number_of(device, "resistance"));
    names.insert(device.name);
  }
  EXPECT_EQ(points.size(), 24U);
  EXPECT_EQ(names.size(), 24U);
  EXPECT_THAT(resistances, testing::AllOf(testing::SizeIs(4),
                                          testing::Each(testing::AllOf(testing::Ge(0.1), testing::Le(10)))));
}

TEST(DeviceSeries, DrawsFollowTheirDistributions) {
  auto series = series_of("rlc_ladder");
  series.sweep.samples = 2;
  series.draws = 600;
  series.variations = {{"nodes", Distribution{Distribution::Kind::uniform, 2, 4}},
                       {"resistance", Distribution{Distribution::Kind::normal, 10, 2}},
                       {"port_resistance", Distribution{Distribution::Kind::normal, 0, 1}}};
  Vector resistance(600);
  std::map<double, int> nodes;
  for (Index index = 0; index < 600; ++index) {
    const Device device = series.device(index);
    resistance[index] = number_of(device, "resistance");
    ++nodes[number_of(device, "nodes")];
    EXPECT_GE(number_of(device, "port_resistance"), 0.0);
  }
  EXPECT_NEAR(resistance.mean(), 10.0, 0.3);
  EXPECT_NEAR(std::sqrt((resistance.array() - 10.0).square().mean()), 2.0, 0.2);
  for (const double count : {2, 3, 4}) EXPECT_NEAR(nodes[count], 200, 40);
}

TEST(DeviceSeries, NoiseHasTheStatedSize) {
  for (const Parameter parameter : {Parameter::S, Parameter::Z}) {
    for (const NoiseModel model : {NoiseModel::uniform, NoiseModel::relative}) {
      auto series = series_of("random");
      series.parameter = parameter;
      series.noise_model = model;
      series.variations = {{"noise", Steps{0, 0.01}}};
      const ComplexMatrix clean = series.device(0).response.values;
      const ComplexMatrix noise = series.device(1).response.values - clean;
      const bool absolute = parameter == Parameter::S && model == NoiseModel::uniform;
      EXPECT_NEAR(noise.norm() / (absolute ? std::sqrt(noise.size()) : clean.norm()), 0.01, 6e-4);
    }
  }
}

TEST(DeviceSeries, DependsOnTheSeedAlone) {
  auto series = series_of("random");
  series.sweep.samples = 10;
  series.variations = {{"noise", Steps{1e-3}}};
  const ComplexMatrix first = series.device(0).response.values;
  series.draws = 5;
  EXPECT_EQ(series.device(0).response.values, first);
  EXPECT_GT(relative_difference(series.device(1).response.values, first), 0.05);
  series.seed = 2;
  EXPECT_GT(relative_difference(series.device(0).response.values, first), 0.05);
}

}  // namespace
}  // namespace phstudy
