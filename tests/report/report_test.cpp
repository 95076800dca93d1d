#include "report/report.hpp"

#include <gmock/gmock.h>

#include <random>

#include "report/packed_curve.hpp"

namespace phstudy {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

CaseSummary case_with(std::string id, Status status, double error) {
  CaseSummary summary;
  summary.device = summary.id = std::move(id);
  summary.band = "full";
  summary.status = status;
  summary.ports = 4;
  summary.metrics.rms_error = error;
  return summary;
}

CaseRecord four_port_record(const CaseSummary& summary) {
  CaseRecord record;
  record.summary = summary;
  record.hertz = record.margin_hertz = record.preview.hertz = Vector::LinSpaced(400, 1e6, 1e9);
  record.error_by_sample = record.margin = Vector::LinSpaced(400, 1e-3, 1.0);
  for (int entry = 0; entry < 16; ++entry) record.preview.entries.push_back({entry % 4, entry / 4});
  // Noise, which packs worst.
  record.preview.data.resize(16, 400);
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (Complex& value : record.preview.data.reshaped()) value = {normal(random), normal(random)};
  record.preview.model = 1.01 * record.preview.data;
  return record;
}

std::string page_of(const std::vector<CaseSummary>& cases, const ReportOptions& options = {}) {
  std::string page;
  ReportSource source;
  source.cases = cases;
  source.read = [&](std::size_t index) { return four_port_record(cases[index]); };
  render_report(source, options, [&](std::string_view text) { page += text; });
  return page;
}

TEST(PackedCurve, CodesKeepTheRelativePrecisionAndMarkGaps) {
  Vector values(4);
  values << -3e-7, 0.0, 50.0, not_a_number;
  const CurveScale scale = scale_for(values, 1e-4);
  for (const double value : values.head(3)) {
    const double decoded = scale.unit * std::sinh(scale.step * static_cast<double>(scale.code_of(value)));
    EXPECT_NEAR(decoded, value, 1e-4 * std::abs(value));
  }
  EXPECT_EQ(scale.code_of(not_a_number), gap_code);
}

TEST(PackedCurve, ASmoothCurveTakesAboutABitAPoint) {
  std::vector<std::int64_t> parabola;
  for (std::int64_t k = 0; k < 600; ++k) parabola.push_back(1'000'000 + 37 * k * k);
  IntegerPacker packer;
  packer.add(parabola);
  EXPECT_LT(std::move(packer).text().size(), 130U);
}

TEST(PackedCurve, ThinningKeepsEndsAndPeaks) {
  EXPECT_THAT(spread_indices(101, 5), ElementsAre(0, 25, 50, 75, 100));
  EXPECT_THAT(spread_indices(2, 5), ElementsAre(0, 1));
  EXPECT_THAT(spread_indices(0, 5), ElementsAre());
  Vector values(6);
  values << not_a_number, 1, 7, 3, 9, 2;
  EXPECT_THAT(peak_indices(values, 2), ElementsAre(2, 4));
}

TEST(Report, PutsTheWorstFirst) {
  const std::vector cases{case_with("a", Status::ok, 1e-3), case_with("b", Status::inaccurate, 1e-4),
                          case_with("c", Status::failed, not_a_number), case_with("d", Status::ok, 1e-2)};
  EXPECT_THAT(worst_first(cases), ElementsAre(2, 1, 3, 0));
}

TEST(Report, UsersTextCannotLeaveItsScriptElement) {
  CaseSummary summary = case_with("</script><b>@cases@", Status::failed, not_a_number);
  summary.message = "<!--<script> \xff";
  summary.parameters["<i>"] = "<u>";
  const std::string page = page_of({summary});
  for (const char* markup : {"</script><b>", "<!--", "<i>", "<u>", "\xff"})
    EXPECT_THAT(page, Not(HasSubstr(markup)));
  EXPECT_THAT(page, HasSubstr(R"(\u003c/script>\u003cb>@cases@)"));
}

TEST(Report, PlotsTheWorstAndTheChosen) {
  const std::vector cases{case_with("a", Status::ok, 1), case_with("b", Status::ok, 2),
                          case_with("c", Status::ok, 3)};
  ReportOptions options;
  options.plotted_cases = 1;
  options.chosen_cases = {"a"};
  EXPECT_THAT(page_of(cases, options),
              testing::AllOf(HasSubstr(R"(id="case-0")"), Not(HasSubstr(R"(id="case-1")")),
                             HasSubstr(R"(id="case-2")")));
  options.chosen_cases = {"z"};
  EXPECT_THROW(page_of(cases, options), std::runtime_error);
}

TEST(Report, ThinsTheCurvesToStayUnderItsSize) {
  // In full detail these would take 15 MB.
  const std::vector cases(300, case_with("a", Status::ok, 1e-3));
  ReportOptions options;
  options.megabytes = 2.0;
  const std::string page = page_of(cases, options);
  EXPECT_THAT(page, testing::AllOf(HasSubstr(R"("whole":true)"), HasSubstr(R"(id="case-299")")));
  EXPECT_LT(page.size(), 2'000'000U);
  EXPECT_GT(page.size(), 1'700'000U);
}

}  // namespace
}  // namespace phstudy
