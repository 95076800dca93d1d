// Messages and waits between ranks that leave the processor to others.
#pragma once

#include <functional>
#include <list>
#include <optional>
#include <string>

#include "parallel/communicator.hpp"

namespace phstudy {

/// Messages between ranks, with no call that blocks. They are two-sided on purpose: between nodes, one-sided
/// calls advance only while their target is inside MPI, and over plain TCP Debian's Open MPI has none.
/// One thread at a time may use a mailbox.
class Mailbox {
 public:
  struct Message {
    int source = 0;
    std::string bytes;
  };

  /// Collective. The messages travel apart from all others among `ranks`.
  explicit Mailbox(const Communicator& ranks) : ranks_(ranks.split(0)) {}
  /// Waits until every message sent has left.
  ~Mailbox();
  Mailbox(const Mailbox&) = delete;
  Mailbox& operator=(const Mailbox&) = delete;

  void send(int destination, int tag, std::string bytes);
  /// A message with `tag` from any rank, if one has come.
  std::optional<Message> try_receive(int tag);
  Message receive(int tag);

 private:
  struct Outgoing {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  void forget_sent();

  Communicator ranks_;
  std::list<Outgoing> outgoing_;
};

/// Sleeps between tries. MPI's own waits spin, and would take the core from whoever shares it.
void sleep_until(const std::function<bool()>& condition);

/// A barrier that sleeps. Collective. Gives up, and returns false, once `give_up` is true; MPI must then be
/// aborted.
bool quiet_barrier(const Communicator& ranks, const std::function<bool()>& give_up = {});

}  // namespace phstudy
