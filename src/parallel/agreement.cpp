#include "parallel/agreement.hpp"

#include <algorithm>
#include <cstdint>
#include <stdexcept>

#include "parallel/mailbox.hpp"

namespace phstudy {
namespace {

constexpr int bytes_tag = 1;
/// MPI counts are 32-bit.
constexpr std::size_t longest_piece = std::size_t{1} << 30;

void send_bytes(const Communicator& ranks, int destination, const std::string& bytes) {
  const std::uint64_t size = bytes.size();
  MPI_Send(&size, 1, MPI_UINT64_T, destination, bytes_tag, ranks.handle());
  for (std::size_t start = 0; start < size; start += longest_piece) {
    const auto count = static_cast<int>(std::min(longest_piece, bytes.size() - start));
    MPI_Send(bytes.data() + start, count, MPI_BYTE, destination, bytes_tag, ranks.handle());
  }
}

std::string receive_bytes(const Communicator& ranks, int source) {
  std::uint64_t size = 0;
  MPI_Recv(&size, 1, MPI_UINT64_T, source, bytes_tag, ranks.handle(), MPI_STATUS_IGNORE);
  std::string bytes(size, '\0');
  for (std::size_t start = 0; start < size; start += longest_piece) {
    const auto count = static_cast<int>(std::min(longest_piece, bytes.size() - start));
    MPI_Recv(bytes.data() + start, count, MPI_BYTE, source, bytes_tag, ranks.handle(), MPI_STATUS_IGNORE);
  }
  return bytes;
}

}  // namespace

std::string first_text(const Communicator& ranks, std::string text) {
  const int from_end = static_cast<int>(ranks.max(text.empty() ? 0 : ranks.size() - ranks.rank()));
  if (from_end > 0) ranks.broadcast(text, ranks.size() - from_end);
  return text;
}

void together(const Communicator& ranks, const std::function<void()>& step) {
  std::string failure;
  try {
    step();
  } catch (const std::bad_alloc&) {
    failure = "out of memory";
  } catch (const std::exception& error) {
    failure = *error.what() == '\0' ? "unknown error" : error.what();
  }
  quiet_barrier(ranks);
  failure = first_text(ranks, failure);
  if (!failure.empty()) throw std::runtime_error(failure);
}

void on_root(const Communicator& ranks, const std::function<void()>& step) {
  together(ranks, [&] {
    if (ranks.is_root()) step();
  });
}

std::string scatter_bytes(const Communicator& ranks, std::vector<std::string> shares) {
  if (!ranks.is_root()) return receive_bytes(ranks, 0);
  for (int rank = 1; rank < ranks.size(); ++rank) send_bytes(ranks, rank, shares[rank]);
  return std::move(shares[0]);
}

std::vector<std::string> gather_bytes(const Communicator& ranks, std::string bytes) {
  std::vector<std::string> all;
  if (!ranks.is_root()) {
    send_bytes(ranks, 0, bytes);
    return all;
  }
  all.push_back(std::move(bytes));
  for (int rank = 1; rank < ranks.size(); ++rank) all.push_back(receive_bytes(ranks, rank));
  return all;
}

}  // namespace phstudy
