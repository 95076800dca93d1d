#include "parallel/mpi_session.hpp"

#include <mpi.h>

#include <cstdio>
#include <cstdlib>

namespace phstudy {

std::optional<int> launcher_rank() {
  // SLURM_PROCID is no sign of a launcher: sbatch sets it in the batch script too.
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PALS_RANKID"}) {
    if (const char* value = std::getenv(name)) return static_cast<int>(std::strtol(value, nullptr, 10));
  }
  return std::nullopt;
}

MpiSession::MpiSession() : started_(launcher_rank().has_value()) {
  if (!started_) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &provided);
}

MpiSession::~MpiSession() {
  if (!started_) return;
  // The launcher kills every rank once one has left with a failure, so all must have spoken by then.
  std::fflush(nullptr);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}

bool mpi_allows_threads() {
  int provided = MPI_THREAD_SINGLE;
  MPI_Query_thread(&provided);
  return provided == MPI_THREAD_MULTIPLE;
}

}  // namespace phstudy
