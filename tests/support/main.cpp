// The tests' entry point: a failure on any rank fails the run, and only rank 0 reports successes.
#include <gtest/gtest.h>
#include <mpi.h>

#include <cstdlib>

#include "parallel/communicator.hpp"

int main(int argc, char** argv) {
  const bool launched = std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr;
  if (launched) MPI_Init(&argc, &argv);
  const auto world = phstudy::Communicator::world();
  if (!world.is_root()) testing::GTEST_FLAG(brief) = true;
  testing::InitGoogleTest(&argc, argv);
  const bool failed = world.any(RUN_ALL_TESTS() != 0);
  if (launched) MPI_Finalize();
  return failed ? 1 : 0;
}
