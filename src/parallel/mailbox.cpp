#include "parallel/mailbox.hpp"

#include <algorithm>
#include <chrono>
#include <climits>
#include <stdexcept>
#include <thread>

namespace phstudy {
namespace {

bool request_done(MPI_Request& request) {
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

}  // namespace

Mailbox::~Mailbox() {
  sleep_until([this] {
    forget_sent();
    return outgoing_.empty();
  });
}

void Mailbox::forget_sent() {
  outgoing_.remove_if([](Outgoing& message) { return request_done(message.request); });
}

void Mailbox::send(int destination, int tag, std::string bytes) {
  if (bytes.size() > INT_MAX) throw std::length_error("a message between ranks is larger than MPI can count");
  Outgoing& message = outgoing_.emplace_back(Outgoing{std::move(bytes)});
  MPI_Isend(message.bytes.data(), static_cast<int>(message.bytes.size()), MPI_BYTE, destination, tag,
            ranks_.handle(), &message.request);
}

std::optional<Mailbox::Message> Mailbox::try_receive(int tag) {
  if (ranks_.size() == 1) return std::nullopt;
  forget_sent();
  int found = 0;
  MPI_Message handle = MPI_MESSAGE_NULL;
  MPI_Status status;
  // Open MPI looks for a match first and takes in new messages after, so one probe can miss what has come.
  for (int probe = 0; probe < 2 && found == 0; ++probe) {
    MPI_Improbe(MPI_ANY_SOURCE, tag, ranks_.handle(), &found, &handle, &status);
  }
  if (found == 0) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  Message message{status.MPI_SOURCE, std::string(size, '\0')};
  MPI_Mrecv(message.bytes.data(), size, MPI_BYTE, &handle, MPI_STATUS_IGNORE);
  return message;
}

Mailbox::Message Mailbox::receive(int tag) {
  std::optional<Message> message;
  sleep_until([&] { return (message = try_receive(tag)).has_value(); });
  return std::move(message).value_or(Message{});
}

void sleep_until(const std::function<bool()>& condition) {
  using std::chrono::microseconds;
  // Each nap is an eighth of the wait so far, which bounds both the delay added and the number of wakings.
  for (microseconds waited(0); !condition();) {
    const microseconds nap = std::clamp(waited / 8, microseconds(100), microseconds(10'000));
    std::this_thread::sleep_for(nap);
    waited += nap;
  }
}

bool quiet_barrier(const Communicator& ranks, const std::function<bool()>& give_up) {
  if (ranks.size() == 1) return true;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(ranks.handle(), &request);
  bool arrived = false;
  sleep_until([&] {
    // The barrier goes in rounds, and each needs a few calls into MPI to advance.
    for (int call = 0; call < 16 && !arrived; ++call) arrived = request_done(request);
    return arrived || (give_up && give_up());
  });
  return arrived;
}

}  // namespace phstudy
