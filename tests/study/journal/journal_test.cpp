#include "study/journal/journal.hpp"

#include <fcntl.h>

#include <random>

#include "io/results/case_codec.hpp"
#include "study/analysis/statistics.hpp"
#include "study/scratch_study.hpp"

namespace phstudy {
namespace {

class SavedWork : public test::ScratchStudy {
 protected:
  /// With something different in every member.
  static CaseRecord full_record(int number, Index order = 3) {
    CaseRecord x;
    CaseSummary& s = x.summary;
    s = {"d" + std::to_string(number) + "@b",
         "d",
         "b",
         Status::inaccurate,
         "why",
         "noisy",
         Method::exact,
         Parameter::Y,
         Parameter::Z,
         2,
         5,
         order,
         4,
         1.0,
         9.0,
         0.25,
         {},
         {},
         {{"a/b", 1.5}, {"lot", "007"}},
         {{"order", number % 2 == 0 ? ParameterValue("auto") : ParameterValue(10.0)}},
         {0xfedcba9876543210, static_cast<std::uint64_t>(number)},
         90.0};
    double value = 0.0;
    for (const auto& field : metric_fields) s.metrics.*field.member = ++value;
    for (const auto& field : stage_fields) s.stages.*field.member = ++value;
    x.model =
        PhModel{Matrix::Random(order, order), Matrix::Random(order, order), Matrix::Random(order, order),
                Matrix::Random(order, 2),     Matrix::Random(order, 2),     Matrix::Random(2, 2),
                Matrix::Random(2, 2)};
    for (Vector* vector :
         {&x.z0, &x.singular_values, &x.hertz, &x.error_by_sample, &x.margin_hertz, &x.margin}) {
      *vector = Vector::Random(5);
    }
    // The largest is past what fits in the header of an HDF5 group.
    x.poles = ComplexVector::Random(25 * order);
    x.spectral_zeros = ComplexVector::Random(order);
    x.zero_directions = ComplexMatrix::Random(2, order);
    x.preview = {
        Vector::Random(4), {{0, 1}, {1, 1}}, ComplexMatrix::Random(2, 4), ComplexMatrix::Random(2, 4)};
    return x;
  }

  std::filesystem::path begin_study() const {
    std::filesystem::create_directory(parts_folder(output()));
    write_manifest(parts_folder(output()), {}, "run");
    return parts_folder(output());
  }
};

TEST_F(SavedWork, PartsAndResultsFilesKeepEveryMember) {
  const std::vector<CaseRecord> records{full_record(0, 200), full_record(1, 0), full_record(2)};
  const auto expect_all = [&](bool complete) {
    const ResultsReader reader(output());
    EXPECT_EQ(reader.info().complete, complete);
    ASSERT_EQ(reader.cases().size(), records.size());
    for (std::size_t row = 0; row < records.size(); ++row)
      EXPECT_TRUE(encode(reader.read(row)) == encode(records[row])) << row;
  };
  Journal journal(begin_study(), "run-0", 60.0);
  for (const CaseRecord& record : records) journal.add(record);
  journal.publish();
  expect_all(false);

  std::filesystem::remove_all(parts_folder(output()));
  ResultsWriter writer(output(), output(), {"name", "yaml", "1.0", 5, 3, true});
  for (const std::size_t row : {2, 0, 1}) writer.add(records[row], row);
  writer.write_tables(statistics_of({}));
  writer.close({});
  expect_all(true);
}

TEST_F(SavedWork, ALongSummaryKeepsItsRowsAndItsMixedColumns) {
  constexpr int rows = 1300;
  const auto record_of = [](int row) {
    CaseRecord record;
    record.summary = full_record(row).summary;
    record.summary.status = Status::failed;
    // A column that only a late row has, and one that only a late row turns into text.
    if (row == 1200) record.summary.parameters = {{"late", 2.0}, {"a/b", "none"}};
    return record;
  };
  ResultsWriter writer(output(), output(), {"name", "yaml", "1.0", 5, rows, true});
  for (int k = 0; k < rows; ++k) writer.add(record_of(7 * k % rows), 7 * k % rows);
  writer.write_tables(statistics_of({}));
  writer.close({});
  const ResultsReader reader(output());
  ASSERT_EQ(std::ssize(reader.cases()), rows);
  for (int row = 0; row < rows; ++row)
    ASSERT_TRUE(encode(reader.cases()[row]) == encode(record_of(row).summary)) << row;
}

TEST_F(SavedWork, AnUrgentCaseIsPublishedBeforeTheInterval) {
  Journal journal(begin_study(), "run-0", 1e5);
  journal.add(full_record(0));
  EXPECT_TRUE(ResultsReader(output()).cases().empty());
  journal.add(full_record(1), 1e-3);
  while (ResultsReader(output()).cases().empty()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  EXPECT_EQ(ResultsReader(output()).cases().size(), 2U);
}

TEST_F(SavedWork, FewFilesRemainAndReadersKeepUp) {
  const auto parts = begin_study();
  std::optional<ResultsReader> early;
  {
    Journal journal(parts, "run-0", 1e-4);
    for (int number = 0; number < 100; ++number) {
      journal.add(full_record(number));
      // The thread publishes it unasked.
      while (std::ssize(ResultsReader(output()).cases()) <= number)
        std::this_thread::sleep_for(std::chrono::microseconds(200));
      if (number == 0) early.emplace(output());
    }
  }
  EXPECT_LE(list_files(parts, ".part").size(), 16U);
  EXPECT_EQ(ResultsReader(output()).cases().size(), 100U);
  EXPECT_EQ(early.value().read(0).model.value().order(), 3);
}

TEST_F(SavedWork, DamageIsNeverTakenForAResult) {
  const PosixFile part(folder / "a.part", O_RDWR | O_CREAT);
  const CaseRecord record = full_record(0);
  std::mt19937 random(5);
  for (int trial = 0; trial < 500; ++trial) {
    const std::uint64_t at = random() % write_part_record(part, 0, record);
    char byte = 0;
    part.read_at(at, &byte, 1);
    part.write_at(at, std::string(1, static_cast<char>(byte ^ (1 << (random() % 8)))));
    bool listed = false;
    scan_part(part, [&](CaseSummary&&, std::uint64_t) { listed = true; });
    if (listed) {
      EXPECT_THROW(read_part_record(part, 0), DamagedPart) << at;
    }
  }
}

TEST_F(SavedWork, ADamagedPartIsComputedAgain) {
  write_resistors(3);
  options.shard = Shard{};
  run();
  const PosixFile part(list_files(parts_folder(output()), ".part").at(0), O_RDWR);
  part.write_at(part.size() - 20, "damage");
  options.shard.reset();
  EXPECT_THAT(run().stopped, testing::HasSubstr("is damaged"));
  EXPECT_EQ(run().stopped, "");
  EXPECT_THAT(fitted, testing::ElementsAre(3));
}

}  // namespace
}  // namespace phstudy
