#include "study/analysis/statistics.hpp"

#include <gmock/gmock.h>

#include <cmath>

namespace phstudy {
namespace {

TEST(Statistics, GroupsByBandSettingAndParameter) {
  std::vector<CaseSummary> cases(102);
  for (std::size_t k = 0; k < cases.size(); ++k) {
    const auto number = static_cast<double>(k);
    cases[k].band = k <= 100 ? "full" : "empty";
    cases[k].status = k > 100 ? Status::failed : (k > 90 ? Status::inaccurate : Status::ok);
    cases[k].metrics.rms_error = number * number;
    cases[k].swept["order"] = k % 2 == 0 ? ParameterValue("auto") : ParameterValue(8.0);
    if (k < 100) cases[k].parameters["length"] = number;
  }
  const auto tables = statistics_of(cases);
  ASSERT_EQ(tables.size(), 4U);
  const StatisticsRow& all = tables[0].rows.at(0);
  EXPECT_EQ(all.count, 102);
  EXPECT_EQ(all.failures, 1);
  EXPECT_EQ(all.inaccurate, 10);
  EXPECT_DOUBLE_EQ(all.rms_error.median, 2500.0);
  EXPECT_DOUBLE_EQ(all.rms_error.p95, 9025.0);
  EXPECT_DOUBLE_EQ(all.rms_error.worst, 10000.0);
  EXPECT_EQ(tables[1].rows.at(0).value, "empty");
  EXPECT_TRUE(std::isnan(tables[1].rows.at(0).rms_error.median));
  EXPECT_EQ(tables[2].rows.at(0).value, "8");
  EXPECT_EQ(tables[2].rows.at(1).count, 51);
  ASSERT_EQ(tables[3].rows.size(), 10U);
  EXPECT_EQ(tables[3].rows[1].value, "10 to 19");
  EXPECT_DOUBLE_EQ(tables[3].rows[1].rms_error.median, (14 * 14 + 15 * 15) / 2.0);
}

}  // namespace
}  // namespace phstudy
