#include "parallel/stop_signals.hpp"

#include <atomic>
#include <cerrno>
#include <csignal>

namespace phstudy {
namespace {

std::atomic<int> received_signal{0};
std::atomic<void (*)()> stop_hook{nullptr};

void note_stop_signal(int number) {
  const int saved_errno = errno;
  received_signal = number;
  if (const auto hook = stop_hook.load()) hook();
  errno = saved_errno;
}

}  // namespace

void catch_stop_signals() {
  for (const int number : {SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU}) {
    struct sigaction action {};
    // Under nohup, a hang-up stays ignored.
    if (number == SIGHUP && sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_IGN)
      continue;
    action.sa_handler = note_stop_signal;
    sigemptyset(&action.sa_mask);
    action.sa_flags = SA_RESTART | (number == SIGINT ? static_cast<int>(SA_RESETHAND) : 0);
    sigaction(number, &action, nullptr);
  }
}

int stop_signal() { return received_signal; }

void on_stop_signal(void (*hook)()) { stop_hook = hook; }

}  // namespace phstudy
