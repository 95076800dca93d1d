#include "study/run/dispatcher.hpp"

#include <algorithm>

#include "parallel/mpi_session.hpp"
#include "parallel/stop_signals.hpp"

namespace phstudy {
namespace {

enum DispatchTag { request_tag, tasks_tag, last_word_tag };

struct RankRequest {
  enum class Kind { tasks, progress, stop, finish };
  Kind kind = Kind::tasks;
  int group_size = 1;
  Tally done{};
  CaseProgress progress{};
};

template <typename Codec>
void transfer(Codec& codec, RankRequest& x) {
  codec(x.kind, x.group_size, x.done.cases, x.done.failed, x.done.estimated_seconds, x.done.measured_seconds);
  codec(x.progress.id, x.progress.stage, x.progress.order, x.progress.error);
}

}  // namespace

Dispatcher::Dispatcher(const Communicator& world, TaskSource source, int groups, int group_size)
    : world_(world), mailbox_(world), source_(std::move(source)) {
  start_server(group_size > 1);
  if (!world_.is_root() || server_.joinable()) return;
  // The first step of the root's own fit may be long, and nobody should spend it waiting for a case.
  sleep_until([&] {
    serve();
    return std::ssize(ranks_heard_) >= groups - 1;
  });
}

void Dispatcher::start_server(bool beside_grid) {
  if (!world_.is_root() || server_.joinable()) return;
  if (world_.size() == 1 || mpi_allows_second_thread(beside_grid))
    server_ = std::thread([this] { serve_until_finished(); });
}

void Dispatcher::leave_grid() { start_server(false); }

Dispatcher::~Dispatcher() { end_server(); }

void Dispatcher::end_server() {
  if (!server_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    ending_ = true;
  }
  wake_.notify_one();
  server_.join();
  ending_ = false;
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

void Dispatcher::note_progress(int rank, CaseProgress progress) {
  const auto known = std::ranges::find_if(in_flight_, [&](const auto& entry) { return entry.first == rank; });
  if (known == in_flight_.end()) {
    if (!progress.id.empty()) in_flight_.emplace_back(rank, std::move(progress));
  } else if (progress.id.empty()) {
    in_flight_.erase(known);
  } else {
    known->second = std::move(progress);
  }
}

void Dispatcher::report(CaseProgress progress) {
  if (world_.is_root()) {
    const std::lock_guard lock(mutex_);
    note_progress(0, std::move(progress));
  } else {
    mailbox_.send(0, request_tag,
                  encode(RankRequest{RankRequest::Kind::progress, 1, {}, std::move(progress)}));
  }
  stop_requested();
}

void Dispatcher::serve() {
  if (stop_signal() != 0) stopping_ = true;
  while (const auto message = mailbox_.try_receive(request_tag)) {
    auto request = decode<RankRequest>(message->bytes);
    if (request.kind == RankRequest::Kind::stop) stopping_ = true;
    if (request.kind == RankRequest::Kind::finish) ++ranks_finished_;
    if (request.kind == RankRequest::Kind::progress)
      note_progress(message->source, std::move(request.progress));
    if (request.kind == RankRequest::Kind::tasks) {
      ranks_heard_.insert(message->source);
      mailbox_.send(message->source, tasks_tag, encode(take(request.group_size, request.done)));
    }
  }
  if (stopping_) send_last_word();
  source_.show(in_flight_.empty() ? nullptr : &in_flight_.front().second);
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
