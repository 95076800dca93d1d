#include <gmock/gmock.h>

#include "fuzz/readers.hpp"
#include "io/files/text.hpp"

namespace phstudy::test {
namespace {

/// Files named good_* must be accepted and bad_* refused.
TEST(FuzzCorpus, EveryInputIsReadOrRefusedCleanly) {
  for (const auto& [name, reader] : fuzz::readers) {
    int count = 0;
    for (const auto& file :
         std::filesystem::directory_iterator(PHSTUDY_SOURCE_DIR "/tests/fuzz/corpus/" + name)) {
      SCOPED_TRACE(file.path().string());
      EXPECT_EQ(reader(read_bytes(file.path(), 1 << 16)),
                file.path().filename().string().starts_with("good_"));
      ++count;
    }
    EXPECT_GT(count, 0) << name;
  }
}

}  // namespace
}  // namespace phstudy::test
