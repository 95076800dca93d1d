#include "model/frequency_response.hpp"

#include <gtest/gtest.h>

#include "model/band.hpp"

namespace phstudy {

TEST(Convert, SeriesResistorBetweenUnequalPorts) {
  const Vector z0{{50.0, 75.0}};
  const ComplexMatrix Y = ComplexMatrix{{1.0, -1.0}, {-1.0, 1.0}} / 25.0;
  const ComplexMatrix S = convert(Y, Parameter::Y, Parameter::S, z0);
  EXPECT_NEAR(S(0, 0).real(), (100.0 - 50.0) / 150.0, 1e-14);
  EXPECT_NEAR(S(1, 0).real(), 2.0 * std::sqrt(50.0 * 75.0) / 150.0, 1e-14);
  EXPECT_LT((convert(S, Parameter::S, Parameter::Y, z0) - Y).norm(), 1e-15);
}

TEST(Band, KeepsSamplesOnItsEdges) {
  const SampleRange range = Band{"b", 2.0 * (1.0 + 1e-15), 3.0}.select(Vector{{1.0, 2.0, 3.0, 4.0}});
  EXPECT_EQ(range.first, 1);
  EXPECT_EQ(range.count, 2);
}

}  // namespace phstudy
