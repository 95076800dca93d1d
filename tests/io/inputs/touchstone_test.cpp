#include "io/inputs/touchstone/touchstone.hpp"

#include <fmt/format.h>

#include <random>

#include "io/inputs/reading.hpp"

namespace phstudy::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const std::string clean_two_port =
    "! a filter\n# MHz S RI R 50\n1.5 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8\n2.5 0 0 1 0 1 0 0 0\n";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string widened(const std::string& text, bool big_endian) {
  std::string wide;
  for (const char c : text) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

ComplexMatrix impedance_of(const FrequencyResponse& response, Index k = 0) {
  return convert(response.sample(k), response.parameter, Parameter::Z, response.z0);
}

TEST(Touchstone, ReadsVersionOneTwoPortsByColumn) {
  const auto [response, warnings] = read_as(".s2p", clean_two_port);
  EXPECT_THAT(response.hertz, ElementsAre(1.5e6, 2.5e6));
  EXPECT_EQ(gap(response.sample(0), ComplexMatrix{{{0.1, 0.2}, {0.5, 0.6}}, {{0.3, 0.4}, {0.7, 0.8}}}), 0.0);
  EXPECT_THAT(warnings, IsEmpty());
}

TEST(Touchstone, DialectsGiveTheCleanResult) {
  const std::string& clean = clean_two_port;
  const std::vector<std::string> dialects{replaced(clean, "# MHz", "   #mhz"),
                                          replaced(clean, "S RI R 50", "r 50.0 ri s"),
                                          replaced(clean, "R 50", "R50"),
                                          replaced(clean, " ", "\t"),
                                          replaced(clean, " ", "\u00A0"),
                                          replaced(clean, "\n", "\r"),
                                          replaced(clean, "\n", "\r\n"),
                                          replaced(clean, "\n", " ! 1 2 3\n\n"),
                                          replaced(clean, ".", ","),
                                          replaced(clean, " 0", ", 0"),
                                          replaced(clean, "0.1", "+1.0D-1"),
                                          replaced(clean, " 0.5", "\n 0.5"),
                                          replaced(clean, "filter", "filtr\xE9 \x81"),
                                          clean.substr(0, clean.size() - 1),
                                          clean + "\x1A",
                                          "\uFEFF" + clean,
                                          "\xFF\xFE" + widened(clean, false),
                                          "\xFE\xFF" + widened(clean, true),
                                          widened(clean, false),
                                          widened(clean, true),
                                          clean + "1 0.5 0.1 20 0.4\n",
                                          clean + "2.5 0.5 0.1 20 0.4\n3 0.5 0.1 20 0.4\n"};
  for (const std::string& dialect : dialects) {
    EXPECT_EQ(fingerprint(read_as(".S2P", dialect).response), fingerprint(read_as(".s2p", clean).response))
        << dialect;
  }
  EXPECT_EQ(read_as(".txt", clean, {{"ports", "2"}}).response.samples(), 2);
}

TEST(Touchstone, VersionOneIsNormalisedAndVersionTwoIsNot) {
  // The same T-network, Z = [100 50; 50 75], in every parameter.
  const ComplexMatrix Z{{100.0, 50.0}, {50.0, 75.0}};
  const std::map<char, std::array<double, 4>> by_column{{'Z', {100, 50, 50, 75}},
                                                        {'Y', {0.015, -0.01, -0.01, 0.02}},
                                                        {'H', {200.0 / 3, -2.0 / 3, 2.0 / 3, 1.0 / 75}},
                                                        {'G', {0.01, 0.5, -0.5, 50}}};
  const std::map<char, std::array<double, 4>> per_25_ohm{{'Z', {0.04, 0.04, 0.04, 0.04}},
                                                         {'Y', {25, 25, 25, 25}},
                                                         {'H', {0.04, 1, 1, 25}},
                                                         {'G', {25, 1, 1, 0.04}}};
  for (const auto& [parameter, x] : by_column) {
    const auto& unit = per_25_ohm.at(parameter);
    const std::string one = fmt::format("# {} RI R 25\n1 {} 0 {} 0 {} 0 {} 0", parameter, x[0] * unit[0],
                                        x[1] * unit[1], x[2] * unit[2], x[3] * unit[3]);
    const std::string two = fmt::format(
        "[Version] 2.1\n# {} RI R 25\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
        "[Begin Information]\n1 2 3\n[End Information]\n[Reference] 10\n 20\n[Network Data]\n1 {} 0 {} 0 {} "
        "0 {} 0\n[End]",
        parameter, x[0], x[2], x[1], x[3]);
    EXPECT_LT(gap(impedance_of(read_as(".s2p", one).response), Z), 1e-11) << parameter;
    EXPECT_LT(gap(impedance_of(read_as(".ts", two).response), Z), 1e-11) << parameter;
  }
  EXPECT_THAT(read_as(".s2p", replaced(clean_two_port, "R 50", "R 50 75")).response.z0,
              ElementsAre(50.0, 75.0));
}

TEST(Touchstone, ReadsTrianglesAndAllNumberFormats) {
  const std::string head = "[Version] 2.0\n# GHz S MA\n[Number of Ports] 3\n[Matrix Format] ";
  const ComplexMatrix full{{1.0, 2.0, 3.0}, {2.0, 4.0, 5.0}, {3.0, 5.0, 6.0}};
  EXPECT_EQ(gap(read_as(".ts", head + "Upper\n1 1 0 2 0 3 0\n4 0 5 0\n6 0").response.sample(0), full), 0.0);
  EXPECT_EQ(gap(read_as(".ts", head + "LOWER\n1 1 0\n2 0 4 0\n3 0 5 0 6 0").response.sample(0), full), 0.0);
  const auto decibel = read_as(".s1p", "# Hz DB\n1 -20 90\n2 -inf 0").response;
  EXPECT_LT(gap(decibel.values, ComplexMatrix{{{0.0, 0.1}, {0.0, 0.0}}}), 1e-15);
}

TEST(Touchstone, SortsAndMergesWithoutMistakingEitherForNoise) {
  const auto [response, warnings] = read_as(
      ".s2p", "# Hz S RI\n3 3 0 0 0 0 0 0 0\n1 1 0 0 0\n0 0 0 0\n3 5 0 0 0 0 0 0 0\n2 2 0 0 0 0 0 0 0");
  EXPECT_THAT(response.hertz, ElementsAre(1.0, 2.0, 3.0));
  EXPECT_EQ(gap(response.values.row(0), ComplexMatrix{{1.0, 2.0, 4.0}}), 0.0);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("1 repeated frequency (first: 3 Hz)")));
}

TEST(Touchstone, NegativeMagnitudesDisproveTheLabel) {
  const std::string parts = "# Hz S MA\n1 0.5 -0.1\n2 -0.2 0.3", decibels = "# Hz S\n1 -20 90\n2 -40 0";
  EXPECT_THAT(refusal_of(".s1p", parts),
              testing::AllOf(HasSubstr("1 of its 2 magnitudes is negative"), HasSubstr("write RI")));
  EXPECT_THAT(refusal_of(".s1p", decibels + "\n3 -30 45"), HasSubstr("write DB"));
  EXPECT_EQ(gap(read_as(".s1p", parts, {{"value_format", "RI"}}).response.values,
                ComplexMatrix{{{0.5, -0.1}, {-0.2, 0.3}}}),
            0.0);
  // The option does not overrule a label that may be true.
  EXPECT_LT(gap(read_as(".s1p", "# Hz MA\n0 -1 0\n1 0.5 90", {{"value_format", "RI"}}).response.values,
                ComplexMatrix{{{-1.0, 0.0}, {0.0, 0.5}}}),
            1e-15);
  EXPECT_THAT(read_as(".s1p", "# Hz MA\n1 -1e-4 20\n2 0.5 90").warnings,
              ElementsAre(HasSubstr("read as written")));
}

TEST(Touchstone, ConvertsMixedModeToSingleEnded) {
  // A resistor of 100 ohm across the pair matches the differential mode and reflects the common one.
  const std::string head =
      "[Version] 2.0\n# GHz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Mixed-Mode Order] ";
  const auto across = read_as(".ts", head + "D1,2\nC1,2\n[Network Data]\n1 0 0 0 0 0 0 1 0");
  EXPECT_LT(gap(across.response.sample(0), ComplexMatrix::Constant(2, 2, 0.5)), 1e-15);
  EXPECT_THAT(across.warnings, ElementsAre(HasSubstr("single-ended")));
  // Resistors of 10 and 30 ohm to ground: Zcc = 40 / 4, Zdd = 40, Zcd = (10 - 30) / 2; Y is its inverse.
  const ComplexMatrix Z{{10.0, 0.0}, {0.0, 30.0}};
  EXPECT_LT(
      gap(impedance_of(
              read_as(".ts", replaced(head, "S RI", "Z RI") + "C1,2 D1,2\n1 10 0 -10 0 -10 0 40 0").response),
          Z),
      1e-13);
  const std::string admittance = fmt::format("C1,2 D1,2\n1 {0} 0 {1} 0 {1} 0 {1} 0", 4.0 / 30, 1.0 / 30);
  EXPECT_LT(gap(impedance_of(read_as(".ts", replaced(head, "S RI", "Y RI") + admittance).response), Z),
            1e-12);
  EXPECT_THAT(refusal_of(".ts", head + "D1,2 D2,1\n1 0 0 0 0 0 0 1 0"),
              HasSubstr("[Mixed-Mode Order] must name port 1"));
}

TEST(Touchstone, PortImpedanceCommentsOverrideTheBanner) {
  const std::string sample = "# GHz S RI R 50\n1 0.1 0.2 0.3 -0.1 0.2 0.1 -0.4 0.1\n! Gamma ! 1 2\n! 3 4\n";
  const ComplexMatrix S = read_as(".s2p", sample).response.sample(0);
  const ComplexMatrix normalised = convert(S, Parameter::S, Parameter::Z, Vector::Ones(2));
  const auto check = [&](const std::string& comment, const ComplexMatrix& root) {
    EXPECT_LT(gap(impedance_of(read_as(".s2p", sample + comment).response), root * normalised * root), 1e-10)
        << comment;
  };
  const ComplexMatrix diagonal{{{6.0, -1.0}, {0.0, 0.0}}, {{0.0, 0.0}, {3.0, 3.0}}};
  check("! Port Impedance 35 -12 0 18", diagonal);
  check("!PORT IMPEDANCE35 -12\n!   0 18\n\n! port 1", diagonal);
  check("! Port Impedance35 -12 0 0\n! 0 0 0 18", diagonal);
  check("! Port Impedance 39 -12 22 -2\n! 22 -2 29 0",
        ComplexMatrix{{{6.0, -1.0}, {2.0, 0.0}}, {{2.0, 0.0}, {5.0, 0.0}}});
  EXPECT_THAT(read_as(".s2p", sample + "! Port Impedance 25 0 75 0").response.z0, ElementsAre(25.0, 75.0));
  EXPECT_THAT(read_as(".s2p", "! Port impedance: 75 ohm nominal\n" + sample).response.z0,
              ElementsAre(50.0, 50.0));
}

TEST(Touchstone, RenormalisesEachFrequencyAndAThroughConnection) {
  const auto matched =
      read_as(".s1p", "# Hz S RI\n2 0 0\n! Port Impedance 20 5\n1 0 0\n! Port Impedance 10 0").response;
  EXPECT_LT(std::abs(impedance_of(matched, 0)(0, 0) - 10.0) +
                std::abs(impedance_of(matched, 1)(0, 0) - Complex(20, 5)),
            1e-12);
  const auto power =
      read_as(".s1p", "! S-parameter uses the power definition\n# Hz S RI\n2 0 0\n! Port Impedance 20 5")
          .response;
  EXPECT_LT(std::abs(impedance_of(power)(0, 0) - Complex(20, -5)), 1e-12);
  const auto through = read_as(".s2p", "# Hz S RI\n1 0 0 1 0 1 0 0 0\n! Port Impedance 30 -2 30 -2").response;
  EXPECT_LT(gap(through.sample(0), ComplexMatrix{{0.0, 1.0}, {1.0, 0.0}}), 1e-14);
}

TEST(Touchstone, NamesTheLineAndTheCause) {
  const std::string two = "[Version] 2.0\n#\n[Number of Ports] 1\n";
  const std::vector<std::array<std::string, 3>> faults{
      {".s1p", "", "empty"},
      {".s1p", "# Hz\n", "no samples"},
      {".s1p", "1 0 0", "line 1: the data starts before any option line"},
      {".s1p", "# Hz S XY", "line 1: the option line holds 'XY'"},
      {".s1p", "# R 0\n1 0 0", "line 1: the reference impedance z0 is 0"},
      {".s1p", "# R -50\n1 0 0", "z0 is -50"},
      {".s1p", "# H\n1 0 0", "describe two ports"},
      {".s1p", "#\n1 0 0\n2 nan 0", "line 3: the sample at 2e+09 Hz holds NaN"},
      {".s1p", "#\n1 1e999 0", "NaN or infinity"},
      {".s1p", "#\n-1 0 0", "line 2: the frequency is negative"},
      {".s1p", "#\n1 0 O", "line 2: 'O' is not a number"},
      {".s1p", "#\n1 0\n2 0 0", "line 3: the frequency on line 2"},
      {".s2p", "#\n1 0 0\n2 0 0\n3 0 0", "port count is wrong"},
      {".s2p", clean_two_port + "3.5 0 0 0 0", "line 5: the data ends after 5"},
      {".s1p", "#\n1 0 0\n! Port Impedance 50 0\n2 0 0", "1 '! Port Impedance' comments for 2 frequencies"},
      {".s1p", "#\n1 0 0\n! Port Impedance 0 0", "line 3: the port impedance z0 of port 1 is zero"},
      {".s1p", std::string("#\n1 0\0\0\0 0\n", 11), "binary"},
      {".s99999p", "#\n1 0 0", "above the limit"},
      {".txt", "# GHz S MA\n1 0 0", "--ports"},
      {".ts", two + "[Number of Frequencies] 2\n1 0 0", "truncated"},
      {".ts", two + "[Number of Frequencies] 99999999999\n1 0 0", "above the limit"},
      {".ts", two + "[Reference] 50 50\n1 0 0", "[Reference] has 2 values"},
      {".ts", two + "[Sparse]", "line 4: the keyword 'sparse'"},
      {".ts", "#\n[Number of Ports] 1\n1 0 0", "[Version] 2.0"}};
  for (const auto& [extension, text, cause] : faults)
    EXPECT_THAT(refusal_of(extension, text), HasSubstr(cause)) << text;
}

TEST(Touchstone, WhatIsWrittenReadsBack) {
  std::mt19937_64 generator(7);
  std::normal_distribution<double> normal;
  for (Index ports = 1; ports <= 9; ++ports) {
    for (const auto version : {TouchstoneVersion::one, TouchstoneVersion::two}) {
      FrequencyResponse response{
          static_cast<Parameter>(ports % 3),
          Vector{{0.0, 1.0 / 3, 7e11}},
          ComplexMatrix(ports * ports, 3),
          Vector::LinSpaced(ports, 32.0, version == TouchstoneVersion::one ? 32.0 : 80.0),
          {}};
      for (Complex& value : response.values.reshaped()) value = {normal(generator), normal(generator)};
      const auto back =
          read_as(fmt::format(".s{}p", ports), touchstone_text(response, version, {"a\n1 2 3"})).response;
      EXPECT_EQ(back.parameter, response.parameter);
      EXPECT_TRUE(back.hertz == response.hertz && back.z0 == response.z0);
      EXPECT_LT(gap(back.values, response.values), 1e-14) << ports;
    }
  }
}

}  // namespace
}  // namespace phstudy::test
