#include "study/run/dispatcher.hpp"

#include "parallel/mpi_session.hpp"
#include "parallel/stop_signals.hpp"

namespace phstudy {
namespace {

enum DispatchTag { request_tag, tasks_tag, last_word_tag };

struct RankRequest {
  enum class Kind { tasks, stop, finish };
  Kind kind = Kind::tasks;
  int group_size = 1;
  Tally done;
};

template <typename Codec>
void transfer(Codec& codec, RankRequest& x) {
  codec(x.kind, x.group_size, x.done.cases, x.done.failed, x.done.estimated_seconds, x.done.measured_seconds);
}

}  // namespace

Dispatcher::Dispatcher(const Communicator& world, TaskSource source)
    : world_(world), mailbox_(world), source_(std::move(source)) {
  if (world_.is_root() && (world_.size() == 1 || mpi_allows_threads())) {
    server_ = std::thread([this] { serve_until_finished(); });
  }
}

Dispatcher::~Dispatcher() { end_server(); }

void Dispatcher::end_server() {
  if (!server_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    ending_ = true;
  }
  wake_.notify_one();
  server_.join();
}

std::vector<Task> Dispatcher::take(int group_size, const Tally& done) {
  done_ += done;
  return stopping_ ? std::vector<Task>() : source_.take(group_size, done_);
}

void Dispatcher::send_last_word() {
  if (last_word_passed_) return;
  last_word_passed_ = true;
  for (int rank = 1; rank < world_.size(); ++rank) mailbox_.send(rank, last_word_tag, "");
}

void Dispatcher::serve() {
  if (stop_signal() != 0) stopping_ = true;
  while (const auto message = mailbox_.try_receive(request_tag)) {
    const auto request = decode<RankRequest>(message->bytes);
    if (request.kind == RankRequest::Kind::stop) stopping_ = true;
    if (request.kind == RankRequest::Kind::finish) ++ranks_finished_;
    if (request.kind == RankRequest::Kind::tasks) {
      mailbox_.send(message->source, tasks_tag, encode(take(request.group_size, request.done)));
    }
  }
  if (stopping_) send_last_word();
  source_.show(done_);
}

void Dispatcher::serve_until_finished() {
  // Each waking costs the root's own fit some microseconds, and each nap makes a rank wait for its batch.
  const auto nap = std::chrono::milliseconds(world_.size() == 1 ? 200 : 4);
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, nap, [this] { return ending_; })) serve();
}

std::vector<Task> Dispatcher::next(int group_size, const Tally& done) {
  stop_requested();
  if (world_.is_root()) {
    const std::lock_guard lock(mutex_);
    return take(group_size, done);
  }
  mailbox_.send(0, request_tag, encode(RankRequest{RankRequest::Kind::tasks, group_size, done}));
  return decode<std::vector<Task>>(mailbox_.receive(tasks_tag).bytes);
}

bool Dispatcher::stop_requested() {
  if (stop_signal() != 0) request_stop();
  const auto now = std::chrono::steady_clock::now();
  if (server_.joinable() || now < next_look_) return stopping_;
  next_look_ = now + std::chrono::milliseconds(world_.is_root() ? 2 : 50);
  if (world_.is_root()) {
    serve();
  } else if (!last_word_passed_ && mailbox_.try_receive(last_word_tag)) {
    last_word_passed_ = stopping_ = true;
  }
  return stopping_;
}

void Dispatcher::request_stop() {
  if (stopping_.exchange(true) || world_.is_root()) return;
  mailbox_.send(0, request_tag, encode(RankRequest{RankRequest::Kind::stop, 1, {}}));
}

void Dispatcher::finish() {
  if (world_.is_root()) {
    end_server();
    sleep_until([this] {
      serve();
      return ranks_finished_ == world_.size() - 1;
    });
    send_last_word();
    return;
  }
  mailbox_.send(0, request_tag, encode(RankRequest{RankRequest::Kind::finish, 1, {}}));
  if (!last_word_passed_) mailbox_.receive(last_word_tag);
}

}  // namespace phstudy
