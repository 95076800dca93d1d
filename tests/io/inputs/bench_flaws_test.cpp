// Placeholder rows, entries that were not measured, and through fixtures.
#include <functional>

#include "io/inputs/measurement.hpp"
#include "io/inputs/reading.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// A one-port, tidied, whose samples at `zeros` are zero and at `measured` are `formula` of i·f.
Reading tidied_with_zeros(const std::vector<double>& zeros, const std::vector<double>& measured,
                          const std::function<Complex(Complex)>& formula) {
  const auto count = static_cast<Index>(zeros.size() + measured.size());
  Reading reading{{Parameter::Z, Vector(count), ComplexMatrix::Zero(1, count), Vector{{50.0}}, {}}, {}};
  Index k = 0;
  for (const double hertz : measured) {
    reading.response.hertz[k] = hertz;
    reading.response.values(0, k++) = formula({0.0, hertz});
  }
  for (const double hertz : zeros) reading.response.hertz[k++] = hertz;
  tidy_samples(reading.response, reading.warnings);
  return reading;
}

const std::vector<double> low_sweep{4.0, 1.0, 3.0, 2.0};

TEST(Placeholders, AZeroAtDcStaysOnlyIfTheDataLeadsToIt) {
  const auto stays = [](const std::function<Complex(Complex)>& formula) {
    const Reading reading = tidied_with_zeros({0.0}, low_sweep, formula);
    EXPECT_EQ(reading.warnings.empty(), reading.response.samples() == 5);
    return reading.response.hertz[0] == 0.0;
  };
  EXPECT_TRUE(stays([](Complex s) { return 1e-9 * s; }));
  EXPECT_TRUE(stays([](Complex s) { return s / (s + 20.0); }));
  EXPECT_TRUE(stays([](Complex s) { return std::sqrt(s); }));
  EXPECT_FALSE(stays([](Complex) { return 1e-6; }));
  EXPECT_FALSE(stays([](Complex s) { return 1.0 / s; }));
  EXPECT_FALSE(stays([](Complex s) { return 0.01 + s; }));
  EXPECT_FALSE(stays([](Complex s) { return std::exp(-s); }));
}

TEST(Placeholders, IdleAndAbortedRowsGoAndAResonanceStays) {
  const auto coil = [](Complex s) { return s; };
  const Reading idle = tidied_with_zeros({0.0, 0.0, 5.0, 6.0}, low_sweep, coil);
  EXPECT_THAT(idle.response.hertz, ElementsAre(1.0, 2.0, 3.0, 4.0));
  EXPECT_EQ(gap(idle.response.values, Complex(0.0, 1.0) * idle.response.hertz.transpose()), 0.0);
  EXPECT_THAT(idle.warnings, ElementsAre(HasSubstr("4 placeholder rows from 0 to 6 Hz")));
  // Not averaged with the real sample at the same frequency.
  const Reading twice = tidied_with_zeros({0.0, 2.0}, {0.0, 1.0, 2.0}, [](Complex s) { return 7.0 + s; });
  EXPECT_EQ(gap(twice.response.values, ComplexMatrix{{{7.0, 0.0}, {7.0, 1.0}, {7.0, 2.0}}}), 0.0);
  EXPECT_EQ(tidied_with_zeros({2.5}, low_sweep, coil).response.samples(), 4);
  EXPECT_EQ(tidied_with_zeros({2.5}, low_sweep, [](Complex s) { return s + 6.25 / s; }).response.samples(),
            5);
  EXPECT_EQ(tidied_with_zeros({0.0, 1.0, 2.0, 3.0}, {}, coil).response.samples(), 4);
}

struct Accounted {
  FrequencyResponse response;
  std::string remark;
};

/// A device that starts at `value`. Unless it is in a fixture, its entries above -100 dB then fall.
Accounted accounted(const ComplexMatrix& value, const Stated& stated = {}, const Vector& z0 = {},
                    Parameter parameter = Parameter::S) {
  Accounted result{{parameter,
                    Vector{{1.0, 2.0}},
                    value.reshaped().replicate(1, 2),
                    z0.size() > 0 ? z0 : Vector(Vector::Constant(value.rows(), 50.0)),
                    {}},
                   ""};
  for (Complex& entry : result.response.values.col(1)) {
    if (!stated.contains("measured_as") && std::abs(entry) > 1e-5) entry *= 0.5;
  }
  std::vector<std::string> warnings;
  result.remark = account_for_measurement(result.response, options_from(stated), warnings);
  EXPECT_EQ(warnings, result.remark.empty() ? std::vector<std::string>{} : std::vector{result.remark});
  return result;
}

const Stated filled{{"fill", "symmetric"}};

TEST(Measurement, UnmeasuredEntriesAreNamedOrFilled) {
  const ComplexMatrix one_path{{0.1, 0.0}, {0.8, 0.0}}, transmission{{0.0, 1e-10}, {0.8, 0.0}};
  EXPECT_THAT(accounted(one_path).remark,
              AllOf(HasSubstr("S12 and S22 are zero"), HasSubstr("--fill symmetric")));
  EXPECT_THAT(accounted(one_path, filled).remark, IsEmpty());
  EXPECT_EQ(gap(accounted(one_path, filled).response.sample(0), ComplexMatrix{{0.1, 0.8}, {0.8, 0.1}}), 0.0);
  EXPECT_THAT(accounted(transmission).remark,
              AllOf(HasSubstr("S11, S12 and S22 are zero"), HasSubstr("--measured-as")));
  EXPECT_THAT(accounted(transmission, filled).remark, HasSubstr("S11 and S22 are zero"));
  EXPECT_THAT(accounted(ComplexMatrix{{0.1, 0.0}, {0.0, 0.0}}).remark, HasSubstr("as a one-port"));
  EXPECT_THAT(error_of([&] {
                accounted(one_path, filled, Vector{{50.0, 75.0}});
              }),
              HasSubstr("50 and 75 ohm"));

  const ComplexMatrix lower{{0.1, 0.0, 0.0}, {0.2, 0.3, 0.0}, {0.4, 0.5, 0.6}};
  EXPECT_THAT(accounted(lower).remark, HasSubstr("S12, S13 and S23 are zero"));
  EXPECT_EQ(gap(accounted(lower, filled).response.sample(0),
                ComplexMatrix{{0.1, 0.2, 0.4}, {0.2, 0.3, 0.5}, {0.4, 0.5, 0.6}}),
            0.0);
}

TEST(Measurement, IdealPartsAndMeasuredEntriesAreLeftAlone) {
  const std::vector<ComplexMatrix> parts{ComplexMatrix{{0.0, 0.5}, {0.5, 0.0}},
                                         ComplexMatrix{{0.1, 0.0}, {0.0, 0.2}},
                                         ComplexMatrix{{0.1, 0.2}, {0.3, 0.4}},
                                         ComplexMatrix{{0.0, 0.0, 1.0}, {1.0, 0.0, 0.0}, {0.0, 1.0, 0.0}}};
  for (const ComplexMatrix& part : parts) {
    EXPECT_THAT(accounted(part).remark, IsEmpty());
    EXPECT_EQ(gap(accounted(part, filled).response.sample(0), part), 0.0);
  }
}

TEST(Measurement, AFixtureGivesThePartsImpedance) {
  const Complex Z(0.003, 0.02);
  const ComplexMatrix shunt = ComplexMatrix::Constant(2, 2, Z),
                      series = ComplexMatrix{{1.0, -1.0}, {-1.0, 1.0}} / Z;
  for (const Vector& z0 : {Vector{{50.0, 50.0}}, Vector{{25.0, 75.0}}}) {
    for (const auto& [fixture, value, parameter] : {std::tuple{"shunt-through", shunt, Parameter::Z},
                                                    std::tuple{"series-through", series, Parameter::Y}}) {
      const Stated stated{{"measured_as", fixture}};
      const ComplexMatrix S = convert(value, parameter, Parameter::S, z0);
      const ComplexMatrix forward{{0.0, 0.0}, {S(1, 0), 0.0}};
      for (const Accounted& part : {accounted(value, stated, z0, parameter), accounted(forward, stated, z0),
                                    accounted(forward.transpose(), stated, z0)}) {
        EXPECT_EQ(part.response.parameter, Parameter::Z);
        EXPECT_LT(gap(part.response.values, ComplexMatrix::Constant(1, 2, Z)), 1e-9) << fixture;
      }
    }
  }
  EXPECT_THAT(error_of([] {
                accounted(ComplexMatrix::Ones(1, 1), {{"measured_as", "shunt-through"}});
              }),
              HasSubstr("this is a 1-port"));
}

TEST(Measurement, ATableMayHoldOnlyTheTransmissionOfACapacitor) {
  const FilesFolder folder;
  const auto file = folder.write("block.csv", "f (Hz),re S21,im S21\n0,0,0\n1,0.5,0.5\n");
  EXPECT_THAT(listed_in(file).at(0).error, HasSubstr("--measured-as"));
  const Stated stated{{"measured_as", "series-through"}, {"z0", "50"}};
  const DeviceListing listing = listed_in(file, stated).at(0);
  EXPECT_THAT(listing.warnings, ElementsAre(HasSubstr("1 sample left out")));
  EXPECT_LT(gap(DeviceLoader(options_from(stated)).load(listing).response.values,
                ComplexMatrix::Constant(1, 1, Complex(0.0, -100.0))),
            1e-12);
}

}  // namespace
}  // namespace phstudy::test
