#include "parallel/mpi_session.hpp"

#include <mpi.h>

#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>

namespace phstudy {
namespace {

std::string_view environment_text(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

int wanted_thread_level() {
  const std::string_view name = environment_text("PHSTUDY_MPI_THREADS");
  // Some builds of UCX refuse the highest level, or lock in every call under it.
  if (name.empty() || name == "serialized") return MPI_THREAD_SERIALIZED;
  if (name == "funneled") return MPI_THREAD_FUNNELED;
  if (name == "multiple") return MPI_THREAD_MULTIPLE;
  throw std::runtime_error("PHSTUDY_MPI_THREADS is '" + std::string(name) +
                           "'; it must be funneled, serialized or multiple");
}

}  // namespace

std::optional<int> launcher_rank() {
  // SLURM_PROCID is no sign of a launcher: sbatch sets it in the batch script too.
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PALS_RANKID"}) {
    if (const char* value = std::getenv(name)) return static_cast<int>(std::strtol(value, nullptr, 10));
  }
  return std::nullopt;
}

bool ranks_share_command_line(std::string_view program) {
  const auto file_name = [](std::string_view path) { return path.substr(path.rfind('/') + 1); };
  return environment_text("OMPI_NUM_APP_CTX") == "1" &&
         file_name(environment_text("OMPI_COMMAND")) == file_name(program);
}

MpiSession::MpiSession() : started_(launcher_rank().has_value()) {
  if (!started_) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, wanted_thread_level(), &provided);
}

MpiSession::~MpiSession() {
  if (!started_) return;
  // The launcher kills every rank once one has left with a failure, so all must have spoken by then.
  std::fflush(nullptr);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}

bool mpi_allows_second_thread(bool at_the_same_time) {
  int provided = MPI_THREAD_SINGLE;
  MPI_Query_thread(&provided);
  return provided >= (at_the_same_time ? MPI_THREAD_MULTIPLE : MPI_THREAD_SERIALIZED);
}

}  // namespace phstudy
