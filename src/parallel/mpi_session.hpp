// Starts and ends MPI, and tells what the launcher has set up.
#pragma once

#include <optional>

namespace phstudy {

/// This process's rank if mpirun, srun or another MPI launcher started it. Known before MPI starts.
std::optional<int> launcher_rank();

/// Keeps MPI running while it lives, but only under a launcher: starting MPI costs more than a small fit.
class MpiSession {
 public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;

 private:
  bool started_ = false;
};

/// Whether a second thread may call MPI while the first is inside it.
bool mpi_allows_threads();

}  // namespace phstudy
