#include "parallel/agreement.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <cstdlib>

#include "parallel/resources.hpp"

namespace phstudy {
namespace {

TEST(AgreementOnGrid, AnErrorOnOneRankIsThrownOnAll) {
  const auto world = Communicator::world();
  const auto step = [&] {
    if (world.rank() == world.size() - 1) throw std::invalid_argument("the last rank's");
  };
  EXPECT_THAT([&] { together(world, step); }, testing::ThrowsMessage<std::runtime_error>("the last rank's"));
}

TEST(AgreementOnGrid, BytesGoOutAndComeBack) {
  const auto world = Communicator::world();
  std::vector<std::string> shares;
  for (int rank = 0; world.is_root() && rank < world.size(); ++rank)
    shares.emplace_back(rank % 2 * 100'000, 'a' + rank);
  EXPECT_EQ(gather_bytes(world, scatter_bytes(world, shares)), shares);
}

TEST(ResourcesOnGrid, RanksNeverHaveMoreThreadsThanThereAreCores) {
  const auto world = Communicator::world();
  const char* cap = std::getenv("OPENBLAS_NUM_THREADS");
  const std::string saved = cap != nullptr ? cap : "";
  unsetenv("OPENBLAS_NUM_THREADS");
  const double threads = world.sum(rank_resources(world).cores);
  EXPECT_GE(threads, world.size());
  EXPECT_LE(threads, std::max<long>(world.size(), sysconf(_SC_NPROCESSORS_ONLN)));
  setenv("OPENBLAS_NUM_THREADS", "1", 1);
  EXPECT_EQ(rank_resources(world).cores, 1);
  setenv("OPENBLAS_NUM_THREADS", saved.c_str(), 1);
}

}  // namespace
}  // namespace phstudy
