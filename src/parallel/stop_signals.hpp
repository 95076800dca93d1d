// Turns the signals that would end the process into a request to stop.
#pragma once

namespace phstudy {

/// From now on SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2 and SIGXCPU only ask the process to stop. A second
/// SIGINT ends it at once.
void catch_stop_signals();

/// The signal that asked this process to stop, or 0.
int stop_signal();

/// Has `hook` called inside the signal handler, so it must be async-signal-safe. Null removes it.
void on_stop_signal(void (*hook)());

}  // namespace phstudy
