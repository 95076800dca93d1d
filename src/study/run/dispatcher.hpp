// The messages between the root and the ranks that ask it for work.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <set>
#include <thread>
#include <vector>

#include "parallel/mailbox.hpp"
#include "study/run/progress.hpp"
#include "study/run/task.hpp"

namespace phstudy {

/// What the root hands out.
struct TaskSource {
  /// The next tasks for a group of this size, given all the work finished so far.
  std::function<std::vector<Task>(int group_size, const Tally& done)> take;
  /// Called often, with the long case that began first if any is in flight.
  std::function<void(const CaseProgress* oldest)> show;
};

/// Carries tasks from the root to the groups that ask, and a wish to stop from any rank to all. The root
/// computes like the rest, while a thread that mostly sleeps answers. While MPI allows no such
/// thread, it answers whenever its fit calls stop_requested().
class Dispatcher {
 public:
  /// Collective. Only the root's `source` is used. `groups` will ask for tasks, and `group_size` is that of
  /// this rank's.
  Dispatcher(const Communicator& world, TaskSource source, int groups, int group_size);
  ~Dispatcher();
  Dispatcher(const Dispatcher&) = delete;
  Dispatcher& operator=(const Dispatcher&) = delete;

  /// For a group's first rank, which reports what it has `done` since it last asked. Empty when nothing is
  /// left for such a group, or the run is stopping.
  std::vector<Task> next(int group_size, const Tally& done);
  /// This rank has left its grid, so its fits no longer call MPI.
  void leave_grid();
  /// For a group's first rank, to have its case shown.
  void report(CaseProgress progress);
  /// Cheap enough for inner loops. A stop signal to this process counts as a request.
  bool stop_requested();
  void request_stop();
  /// Collective: sleeps until every rank has called it.
  void finish();

 private:
  void serve();
  void serve_until_finished();
  std::vector<Task> take(int group_size, const Tally& done);
  void send_last_word();
  void note_progress(int rank, CaseProgress progress);
  void start_server(bool beside_grid);
  void end_server();

  Communicator world_;
  Mailbox mailbox_;
  TaskSource source_;
  std::atomic<bool> stopping_ = false;
  std::chrono::steady_clock::time_point next_look_;
  /// The root sends each rank exactly one last word, early if the run is to stop, so no message is left over.
  bool last_word_passed_ = false;

  // The root's. The mutex also guards the mailbox and the source.
  std::mutex mutex_;
  std::condition_variable wake_;
  Tally done_;
  /// The long cases in flight and their ranks, oldest first.
  std::vector<std::pair<int, CaseProgress>> in_flight_;
  std::set<int> ranks_heard_;
  int ranks_finished_ = 0;
  bool ending_ = false;
  std::thread server_;
};

}  // namespace phstudy
