#include "io/files/scratch_records.hpp"

#include <random>

#include "io/inputs/reading.hpp"

namespace phstudy::test {
namespace {

/// Keeps 3 MB with TMPDIR set to `temporary`, reads it back, and returns how much stayed in memory.
std::size_t bytes_kept_in_memory(const std::filesystem::path& temporary) {
  const char* set = std::getenv("TMPDIR");
  const std::string before = set != nullptr ? set : "/tmp";
  setenv("TMPDIR", temporary.c_str(), 1);
  std::mt19937 random(1);
  ScratchRecords scratch;
  std::vector<std::pair<ScratchRecords::Place, std::string>> records;
  for (int k = 0; k < 3000; ++k) {
    const std::string text = std::string(k == 50 ? 300'000 : random() % 2000, 'x') + std::to_string(k);
    records.emplace_back(scratch.put(text), text);
  }
  setenv("TMPDIR", before.c_str(), 1);
  for (const auto& [place, text] : records) EXPECT_TRUE(scratch.get<std::string>(place) == text) << place;
  return scratch.bytes_in_memory();
}

TEST(ScratchRecords, KeepsLittleInMemoryAndLeavesNoFile) {
  const FilesFolder folder;
  EXPECT_LT(bytes_kept_in_memory(folder.path()), 100'000U);
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

TEST(ScratchRecords, LosesNothingWithoutATemporaryFolder) {
  const FilesFolder folder;
  EXPECT_GT(bytes_kept_in_memory(folder.path() / "absent"), 3'000'000U);
}

}  // namespace
}  // namespace phstudy::test
