// The cores and memory that a rank may use.
#pragma once

#include "parallel/communicator.hpp"

namespace phstudy {

/// What this rank may use without taking from the others on its node.
struct RankResources {
  /// At least 1, and no more than the user's OPENBLAS_NUM_THREADS, OMP_NUM_THREADS or the like.
  int cores = 1;
  double memory_bytes = 0.0;
};

/// From the processor binding, Slurm's allocation and the control group's limits. Collective.
RankResources rank_resources(const Communicator& world);

/// What all the job's processes on this node may use together. Not collective.
double node_memory_bytes();

/// Does nothing with a BLAS that has no such call.
void set_blas_threads(int threads);

/// The most memory that this process has had resident.
double peak_memory_bytes();

}  // namespace phstudy
