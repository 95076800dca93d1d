#include "study/analysis/answers.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

namespace phstudy {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

template <typename T>
std::vector<T> column_in(const AnswerTable& table, std::string_view name) {
  std::vector<T> values;
  for (std::size_t k = 0; k < table.size(); ++k)
    values.push_back(std::get<T>(table.row(k)[table.place_of(name)]));
  return values;
}

struct Tank {
  double resonance = 1.0, loss = 0.2;
  Index samples = 60;
};

/// A case of a one-port from 0.1 to 3 Hz, with the same error at every sample.
CaseRecord tank_case(const std::string& device, const Tank& tank, Index order = 2, double error = 1e-3,
                     Status status = Status::ok, const Band& band = {}) {
  CaseRecord record;
  record.hertz = record.preview.hertz = Vector::LinSpaced(tank.samples, 0.1, 3.0);
  record.error_by_sample = Vector::Constant(tank.samples, error);
  record.preview.entries = {{0, 0}};
  record.preview.data.resize(1, tank.samples);
  for (Index k = 0; k < tank.samples; ++k) {
    const double x = record.hertz[k] / tank.resonance;
    record.preview.data(0, k) = 1.0 / Complex(1.0 + tank.loss, x - 1.0 / x);
  }
  const SampleRange range = band.select(record.hertz);
  CaseSummary& summary = record.summary;
  summary.id = fmt::format("{}@{},order={}", device, band.name, order);
  summary.device = device;
  summary.band = band.name;
  summary.status = status;
  summary.ports = 1;
  summary.order = order;
  summary.samples = range.count;
  summary.f_min_hz = record.hertz[range.first];
  summary.f_max_hz = record.hertz[range.first + range.count - 1];
  summary.metrics.rms_error = error;
  summary.swept["order"] = static_cast<double>(order);
  return record;
}

std::vector<CaseSummary> summaries_in(const std::vector<CaseRecord>& records) {
  std::vector<CaseSummary> cases;
  for (const CaseRecord& record : records) cases.push_back(record.summary);
  return cases;
}

Answers answers_from(const std::vector<CaseRecord>& records, const std::vector<std::string>& group_by = {}) {
  CaseNotes notes(bands_of(summaries_in(records)));
  for (std::size_t row = records.size(); row-- > 0;) notes.add(records[row], row);
  return draw_answers(notes, group_by);
}

std::vector<CaseRecord> tank_lot(std::size_t count, unsigned seed, double resonance = 1.0) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  std::vector<CaseRecord> lot;
  for (std::size_t k = 0; k < count; ++k) {
    const Tank tank{resonance * (1.0 + 0.01 * normal(random)), 0.2 + 0.01 * normal(random)};
    lot.push_back(tank_case(fmt::format("d{}_{}", seed, k), tank, 8 + static_cast<Index>(k % 3),
                            1e-3 * std::exp(0.2 * normal(random))));
  }
  return lot;
}

TEST(Answers, TheBestCaseIsTheSmallestOkOrElseTheMostAccurate) {
  const std::vector records{tank_case("a", {}, 2, 1e-1, Status::inaccurate),
                            tank_case("a", {}, 6, 1e-6),
                            tank_case("a", {}, 4, 1e-3),
                            tank_case("b", {}, 2, 1e-1, Status::inaccurate),
                            tank_case("b", {}, 4, 2e-2, Status::inaccurate),
                            tank_case("b", {}, 6, 3e-2, Status::inaccurate),
                            tank_case("c", {}, 0, not_a_number, Status::failed)};
  EXPECT_THAT(best_cases(summaries_in(records)), ElementsAre(2, 4));
  const Answers answers = answers_from(records);
  EXPECT_THAT(column_in<double>(answers.best, "order"), ElementsAre(4, 4, 0));
  EXPECT_THAT(column_in<std::string>(answers.best, "status"), ElementsAre("ok", "inaccurate", "failed"));
  EXPECT_THAT(column_in<double>(answers.error_by_order, "rms_error_worst"), ElementsAre(1e-1, 2e-2, 2e-2));
  EXPECT_THAT(column_in<double>(answers.band_by_setting, "inaccurate"), ElementsAre(0, 2, 1, 1));
}

TEST(Answers, StatesAreSavedAtEqualErrorOrSayThatTheyAreNot) {
  const Band low{"low", 0.0, 1.0};
  std::vector<CaseRecord> records;
  const auto add = [&](const char* device, const std::vector<std::pair<Index, double>>& wide) {
    for (const auto& [order, error] : wide) records.push_back(tank_case(device, {}, order, error));
    records.push_back(tank_case(device, {}, 5, 1e-3, Status::ok, low));
  };
  add("equal", {{12, 1.1e-3}, {30, 1e-6}});
  add("between", {{10, 1e-2}, {19, 1e-4}});
  add("worse", {{9, 1e-2}});
  add("better", {{40, 1e-7}});
  // What counts is the error within the narrow band.
  add("poor outside", {{7, 1e-1}});
  records[records.size() - 2].error_by_sample.head(30).setConstant(1e-3);

  const Answers answers = answers_from(records);
  EXPECT_THAT(column_in<std::string>(answers.states_saved, "basis"),
              ElementsAre("equal", "interpolated", "at least", "at most", "equal"));
  EXPECT_THAT(column_in<double>(answers.states_saved, "states_saved"), ElementsAre(7, 10, 4, 35, 2));
  EXPECT_THAT(column_in<double>(answers.states_saved_by_band, "states_saved_median"), ElementsAre(5.5));
  EXPECT_THAT(column_in<double>(answers.states_saved_by_band, "left_out"), ElementsAre(1));
}

TEST(Answers, HealthyLotsHaveNoOutliers) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    const Answers answers = answers_from(tank_lot(seed == 0 ? 400 : 8 + 4 * seed, seed));
    EXPECT_THAT(column_in<std::string>(answers.groups, "judged"), ElementsAre("yes"));
    EXPECT_THAT(column_in<std::string>(answers.outliers, "reason"), IsEmpty()) << seed;
  }
}

TEST(Answers, PlantedPartsAreFoundWithTheirReasons) {
  auto lot = tank_lot(20, 1);
  lot.push_back(tank_case("detuned", {1.15}, 9));
  lot.push_back(tank_case("noisy", {}, 9, 2e-2));
  lot.push_back(tank_case("large", {}, 24));
  lot.push_back(tank_case("other sweep", {1.0, 0.2, 17}, 9));
  // A label that only the bad parts have must not take them out of the group.
  for (std::size_t k = 20; k < 23; ++k) lot[k].summary.parameters["rework"] = "yes";
  const Answers answers = answers_from(lot);
  EXPECT_THAT(column_in<double>(answers.groups, "devices"), ElementsAre(24));
  EXPECT_THAT(column_in<std::string>(answers.outliers, "device"), ElementsAre("detuned", "noisy", "large"));
  EXPECT_THAT(column_in<std::string>(answers.outliers, "kind"), ElementsAre("response", "error", "order"));
}

TEST(Answers, PartNumbersMakeGroupsAndSerialNumbersDoNot) {
  auto lot = tank_lot(30, 1);
  for (CaseRecord& record : tank_lot(7, 2, 2.0)) lot.push_back(std::move(record));
  for (std::size_t k = 0; k < lot.size(); ++k) {
    lot[k].summary.parameters = {
        {"part", k < 30 ? "A" : "B"}, {"serial", fmt::format("n{}", k)}, {"site", "here"}};
  }
  const Answers answers = answers_from(lot);
  EXPECT_THAT(column_in<std::string>(answers.groups, "description"),
              ElementsAre(HasSubstr("part = A"), HasSubstr("part = B")));
  EXPECT_EQ(answers.outliers.size(), 0U);
  EXPECT_EQ(answers_from(lot, {"site"}).outliers.size(), 7U);
}

}  // namespace
}  // namespace phstudy
