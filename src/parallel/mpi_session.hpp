// Starts and ends MPI, and tells what the launcher has set up.
#pragma once

#include <optional>
#include <string_view>

namespace phstudy {

/// This process's rank if mpirun, srun or another MPI launcher started it. Known before MPI starts.
std::optional<int> launcher_rank();

/// Whether the launcher is known to have started `program` itself, with one command line for all ranks. It is
/// not under srun, or with a shell between them, where each task may have a command of its own.
bool ranks_share_command_line(std::string_view program);

/// Keeps MPI running while it lives, but only under a launcher: starting MPI costs more than a small fit.
class MpiSession {
 public:
  /// Asks for the thread level that PHSTUDY_MPI_THREADS names: funneled, serialized (the default) or
  /// multiple.
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;

 private:
  bool started_ = false;
};

/// Whether a second thread may call MPI, given whether the first may be inside it meanwhile.
bool mpi_allows_second_thread(bool at_the_same_time);

}  // namespace phstudy
