#include <fcntl.h>

#include <csignal>

#include "study/run/pending_cases.hpp"
#include "study/scratch_study.hpp"

namespace phstudy {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;
using testing::UnorderedElementsAre;

class Resuming : public test::ScratchStudy {
 protected:
  [[nodiscard]] std::vector<std::filesystem::path> kept_files() const {
    return list_files(kept_folder(output()), kept_extension);
  }

  /// Leaves what a run does whose ranks die during `keys`, the first of them by `signal`.
  void die(const std::string& name, const std::vector<std::uint64_t>& keys, std::uint64_t signal = 0) const {
    std::filesystem::create_directory(parts_folder(output()));
    for (std::size_t rank = 0; rank < keys.size(); ++rank) {
      PosixFile(parts_folder(output()) / (name + "-" + std::to_string(rank) + ".marker"), O_WRONLY | O_CREAT)
          .write_at(0, encode(keys[rank], rank == 0 ? signal : 0));
    }
  }
  [[nodiscard]] CrashHistory history() const { return CrashHistory(parts_folder(output())); }
};

TEST_F(Resuming, ModelsThatLeaveAreKeptOnceAndComeBackUncomputed) {
  write_devices({{"a", 1}, {"b", 2}, {"c", 3}});
  run();
  write_devices({{"a", 1}});
  EXPECT_EQ(run().digest.value().models_leaving, 2U);
  EXPECT_THAT(cases(), SizeIs(1));
  const ResultsReader kept(kept_files().at(0));
  EXPECT_EQ(kept.read(kept.find("c")).model.value().S(0, 0), 3.0);
  EXPECT_EQ(run().digest.value().models_leaving, 0U);

  write_devices({{"b", 2}});
  EXPECT_EQ(run().digest.value().models_leaving, 1U);
  EXPECT_THAT(fitted, IsEmpty());
  write_devices({{"c", 3}});
  run();
  EXPECT_THAT(kept_files(), SizeIs(2));

  write_devices({{"a", 1}, {"b", 2}, {"c", 3}});
  run();
  EXPECT_THAT(fitted, IsEmpty());
  EXPECT_EQ(ResultsReader(output()).read(1).model.value().S(0, 0), 2.0);
  EXPECT_FALSE(std::filesystem::exists(kept_folder(output())));
}

TEST_F(Resuming, AFileThatIsUnreadableForOneRunCostsNoModel) {
  write_resistors(2);
  run();
  std::filesystem::resize_file(folder / "devices.h5", 100);
  EXPECT_EQ(run().failures, 1U);
  write_resistors(2);
  EXPECT_EQ(run().failures, 0U);
  EXPECT_THAT(fitted, IsEmpty());
}

TEST_F(Resuming, ModelsOfUnmergedRunsAreKeptThoughTheirNamesAgree) {
  write_resistors(1);
  options.shard = Shard{};
  run("fit: {order: 1}");
  run("fit: {order: 2}");
  options.shard.reset();
  EXPECT_EQ(run("fit: {order: 3}").digest.value().models_leaving, 2U);
  run("fit: {order: [1, 2, 3]}");
  EXPECT_THAT(fitted, IsEmpty());
}

TEST_F(Resuming, ADamagedModelDoesNotStopTheOthersFromBeingKept) {
  write_resistors(3);
  options.shard = Shard{};
  run();
  const PosixFile part(list_files(parts_folder(output()), ".part").at(0), O_RDWR);
  part.write_at(part.size() - 20, "damage");
  options.shard.reset();
  EXPECT_EQ(run("fit: {order: 2}").digest.value().models_damaged, 1U);
  run();
  EXPECT_THAT(fitted, ElementsAre(3));
}

TEST_F(Resuming, KeptModelsCanBeDiscarded) {
  write_resistors(1);
  run("fit: {order: 1}");
  run("fit: {order: 2}");
  options.discard_kept = true;
  run("fit: {order: 3}");
  EXPECT_FALSE(std::filesystem::exists(kept_folder(output())));
  run("fit: {order: [1, 2, 3]}");
  EXPECT_THAT(fitted, SizeIs(2));
}

TEST_F(Resuming, AnUnfinishedRestartNeverGoesOnWithOlderModels) {
  for (const bool flag_repeated : {false, true}) {
    // Older models lie in the kept folder, the results and the parts.
    options.restart = false;
    options.discard_kept = true;
    write_devices({{"a", 1}, {"b", 2}, {"c", 3}});
    run();
    options.discard_kept = false;
    write_devices({{"a", 1}, {"b", 2}});
    run();
    write_devices({{"a", 1}, {"b", 2}, {"c", 3}, {"d", 4}});
    options.shard = Shard{};
    run();

    options.restart = true;
    options.shard = Shard{0, 4};
    run();
    EXPECT_THAT(fitted, ElementsAre(1));
    EXPECT_THAT(cases(), SizeIs(1));
    options.restart = flag_repeated;
    options.shard.reset();
    run();
    EXPECT_THAT(fitted, UnorderedElementsAre(2, 3, 4));
    EXPECT_FALSE(std::filesystem::exists(parts_folder(output())));
  }
}

TEST_F(Resuming, FilesOfARunOnAnotherNodeStayUntilItFallsSilent) {
  write_resistors(1);
  std::filesystem::create_directory(parts_folder(output()));
  const auto presence = parts_folder(output()) / "other-node.run",
             open_part = parts_folder(output()) / "other-0-1.tmp";
  const auto long_ago = std::filesystem::file_time_type::clock::now() - std::chrono::minutes(2);
  for (const auto& file : {presence, open_part}) std::ofstream(file).close();
  std::filesystem::last_write_time(open_part, long_ago);
  EXPECT_EQ(run().stopped, "");
  EXPECT_TRUE(std::filesystem::exists(open_part));
  std::filesystem::last_write_time(presence, long_ago);
  run();
  EXPECT_FALSE(std::filesystem::exists(parts_folder(output())));
}

TEST_F(Resuming, ACrashClearsTheRanksThatWereKilledAfterIt) {
  for (int number = 0; number < 6; ++number) die("run" + std::to_string(number), {7, 9}, SIGSEGV);
  EXPECT_THAT(history().verdict(7, true), HasSubstr("crashed"));
  EXPECT_FALSE(history().suspects(9));
}

TEST_F(Resuming, OnlyACaseThatIsKilledAloneIsBlamed) {
  const std::vector<std::uint64_t> eight{1, 3, 5, 7, 9, 11, 13, 15};
  die("a", eight);
  EXPECT_EQ(history().largest_company(7), std::nullopt);
  for (const char* name : {"b", "c", "d", "e", "f"}) die(name, eight);
  EXPECT_EQ(history().verdict(7, true), "");
  EXPECT_EQ(history().largest_company(7), 2U);
  die("g", {7, 9});
  EXPECT_EQ(history().largest_company(7), 1U);
  // The ranks of one grid are no company.
  die("h", {7, 7});
  die("i", {7});
  EXPECT_THAT(history().verdict(7, true), HasSubstr("killed in 9 runs"));
  EXPECT_EQ(history().verdict(9, true), "");
}

TEST_F(Resuming, CasesThatWereKilledTogetherRunApartAndLast) {
  write_resistors(4);
  const Study study = parse_study("inputs: devices.h5\noutput: out.h5", folder / "study.yaml");
  const Plan plan(study, scan_inputs({}, study, find_input_files(study)));
  for (const char* name : {"a", "b"}) die(name, {plan.crash_key(0), plan.crash_key(2)});
  EXPECT_THAT(split_into_rounds(plan, {0, 1, 2, 3}, history()),
              ElementsAre(ElementsAre(1, 3), ElementsAre(0), ElementsAre(2)));
  EXPECT_EQ(run().failures, 0U);
  EXPECT_THAT(fitted, ElementsAre(2, 4, 1, 3));
}

}  // namespace
}  // namespace phstudy
