// Replaces sched_yield, which Open MPI calls in every wait when ranks may outnumber cores. Beside a busy
// process each such call gives away a whole time slice, so a message takes milliseconds and a grid fifty
// times its time. A thread that sleeps instead leaves the core just as free, and gets it back as soon as it
// wakes. It is part of the program and of on-loopback. The library leaves its callers' functions alone.
#define _GNU_SOURCE
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// In nanoseconds.
enum {
  // A yield that lasts this long has let another process run.
  lost_slice = 500000,
  // How long the core then counts as crowded. Finding out again costs one slice.
  crowded_spell = 200000000,
  // A longer gap between calls is work, not waiting.
  pause_between_calls = 30000,
  // Outlasts the waking of a rank on another core. With less, two ranks take turns to fall asleep.
  spin_before_nap = 300000,
  longest_nap = 1000000,
};

static int64_t nanoseconds(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (int64_t)time.tv_sec * 1000000000 + time.tv_nsec;
}

// The rank that is awaited may then need this very core.
static int ranks_share_cores(void) {
  static _Thread_local int shared = -1;
  if (shared < 0) {
    const char* flag = getenv("OMPI_MCA_mpi_oversubscribe");
    shared = flag != NULL && *flag == '1';
  }
  return shared;
}

int sched_yield(void) {
  static _Thread_local int64_t crowded_until, waiting_since, last_return;
  const int64_t now = nanoseconds();
  if (now - last_return > pause_between_calls) waiting_since = now;
  const int64_t waited = now - waiting_since;
  if (now >= crowded_until) {
    syscall(SYS_sched_yield);
    if (nanoseconds() - now > lost_slice) crowded_until = now + crowded_spell;
  } else if (waited > (ranks_share_cores() ? pause_between_calls : spin_before_nap)) {
    // An eighth of the wait so far bounds both the delay added and the number of wakings.
    const struct timespec nap = {0, waited / 8 < longest_nap ? waited / 8 : longest_nap};
    nanosleep(&nap, NULL);
  }
  last_return = nanoseconds();
  return 0;
}
