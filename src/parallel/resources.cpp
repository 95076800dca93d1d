#include "parallel/resources.hpp"

#include <dlfcn.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <string>
#include <vector>

namespace phstudy {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

double limit_from_environment(const char* name) {
  const char* text = std::getenv(name);
  const double value = text == nullptr ? 0.0 : std::strtod(text, nullptr);
  return value >= 1.0 ? value : no_limit;
}

/// A control group's file holds "LIMIT" or "QUOTA PERIOD", with "max" for none.
double limit_from_control_group(const char* path) {
  std::ifstream file(path);
  double value = 0.0, period = 0.0;
  if (!(file >> value) || value <= 0.0) return no_limit;
  return file >> period && period > 0.0 ? value / period : value;
}

/// 1 for each core that this process may run on. A core's hardware threads count once: BLAS gains nothing
/// from them.
std::vector<double> allowed_cores() {
  std::vector<double> cores(CPU_SETSIZE, 0.0);
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) != 0) return cores;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (!CPU_ISSET(cpu, &mask)) continue;
    std::ifstream siblings("/sys/devices/system/cpu/cpu" + std::to_string(cpu) +
                           "/topology/thread_siblings_list");
    int first = 0;
    cores[siblings >> first && first >= 0 && first < CPU_SETSIZE ? first : cpu] = 1.0;
  }
  return cores;
}

}  // namespace

RankResources rank_resources(const Communicator& world) {
  const std::vector<double> mine = allowed_cores();
  std::vector<double> sharers = mine;
  double neighbours = 1.0;
  if (world.size() > 1) {
    MPI_Comm handle = MPI_COMM_NULL;
    MPI_Comm_split_type(world.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &handle);
    const Communicator node(handle);
    node.sum_in_place(sharers);
    neighbours = node.size();
    MPI_Comm_free(&handle);
  }
  double cores = 0.0;
  for (std::size_t core = 0; core < mine.size(); ++core)
    cores += mine[core] > 0.0 ? 1.0 / sharers[core] : 0.0;
  // Without a task plugin Slurm binds nothing, and only its variables tell what the job was given.
  const double allocated = limit_from_environment("SLURM_CPUS_ON_NODE") / neighbours;
  cores = std::min({cores, allocated, limit_from_control_group("/sys/fs/cgroup/cpu.max") / neighbours});
  for (const char* cap : {"SLURM_CPUS_PER_TASK", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS",
                          "BLIS_NUM_THREADS"}) {
    cores = std::min(cores, limit_from_environment(cap));
  }

  return {std::max(1, static_cast<int>(std::floor(cores + 1e-9))), node_memory_bytes() / neighbours};
}

double node_memory_bytes() {
  constexpr double mebibyte = 0x1p20;
  return std::min({static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
                   limit_from_control_group("/sys/fs/cgroup/memory.max"),
                   limit_from_environment("SLURM_MEM_PER_NODE") * mebibyte,
                   limit_from_environment("SLURM_MEM_PER_CPU") * mebibyte *
                       limit_from_environment("SLURM_CPUS_ON_NODE")});
}

void set_blas_threads(int threads) {
  // Which BLAS stands behind libblas is settled only when the program is loaded.
  for (const char* name : {"openblas_set_num_threads", "flexiblas_set_num_threads", "MKL_Set_Num_Threads"}) {
    if (void* call = dlsym(RTLD_DEFAULT, name)) reinterpret_cast<void (*)(int)>(call)(threads);
  }
  if (void* call = dlsym(RTLD_DEFAULT, "bli_thread_set_num_threads")) {
    reinterpret_cast<void (*)(std::int64_t)>(call)(threads);
  }
}

double peak_memory_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

}  // namespace phstudy
