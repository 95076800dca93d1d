#include "report/report.hpp"

#include <gmock/gmock.h>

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
  record.preview.data = record.preview.model = ComplexMatrix::Constant(16, 400, {0.3, 0.4});
  return record;
}

std::string page_of(const std::vector<CaseSummary>& cases, const ReportOptions& options = {}) {
  std::string page;
  render_report(
      {}, cases, [&](std::size_t index) { return four_port_record(cases[index]); }, options,
      [&](std::string_view text) { page += text; });
  return page;
}

TEST(PackedCurve, CodesTheEndsAndGaps) {
  Vector values(3);
  values << 2.0, not_a_number, 50.0;
  const PackedCurve curve = pack_curve(values);
  EXPECT_EQ(curve.codes, "AAD///7/");  // 0, 65535 and 65534
  EXPECT_DOUBLE_EQ(curve.unit * std::sinh(curve.low), 2.0);
  EXPECT_DOUBLE_EQ(curve.unit * std::sinh(curve.high), 50.0);
  EXPECT_EQ(pack_curve(Vector::Zero(1)).codes, "AAA=");
  EXPECT_EQ(pack_curve(Vector::Constant(2, infinity)).codes, "/////w==");
  EXPECT_EQ(pack_curve(Vector()).codes, "");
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
  EXPECT_THAT(page_of(cases, {1, {"a"}, false}),
              testing::AllOf(HasSubstr(R"(id="case-0")"), Not(HasSubstr(R"(id="case-1")")),
                             HasSubstr(R"(id="case-2")")));
  EXPECT_THROW(page_of(cases, {1, {"z"}, false}), std::runtime_error);
}

TEST(Report, ThinsTheCurvesOfALargeStudy) {
  // In full detail these would take 75 MB.
  const std::vector cases(1000, case_with("a", Status::ok, 1e-3));
  const std::string page = page_of(cases);
  EXPECT_THAT(page, HasSubstr(R"(id="case-999")"));
  EXPECT_LT(page.size(), 60'000'000U);
}

}  // namespace
}  // namespace phstudy
