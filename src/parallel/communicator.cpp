#include "parallel/communicator.hpp"

#include <algorithm>
#include <cstdint>

namespace phstudy {
namespace {

/// MPI counts are 32-bit, so long buffers travel in pieces. Short pieces also keep MPI's own buffers small.
template <typename T, typename Call>
void in_pieces(std::span<T> values, Call call) {
  constexpr std::size_t piece = std::size_t{1} << 19;
  for (std::size_t start = 0; start < values.size(); start += piece) {
    call(values.data() + start, static_cast<int>(std::min(piece, values.size() - start)));
  }
}

}  // namespace

Communicator::Communicator(MPI_Comm handle) : handle_(std::make_shared<MPI_Comm>(handle)) {
  MPI_Comm_rank(handle, &rank_);
  MPI_Comm_size(handle, &size_);
}

Communicator Communicator::world() {
  int initialised = 0;
  MPI_Initialized(&initialised);
  return initialised != 0 ? Communicator(MPI_COMM_WORLD) : Communicator();
}

Communicator Communicator::split(int colour) const {
  if (size_ == 1) return *this;
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(handle(), colour, rank_, &part);
  Communicator result(part);
  result.handle_ = std::shared_ptr<MPI_Comm>(new MPI_Comm(part), [](MPI_Comm* owned) {
    int finalised = 0;
    MPI_Finalized(&finalised);
    if (finalised == 0) MPI_Comm_free(owned);
    delete owned;
  });
  return result;
}

void Communicator::barrier() const {
  if (size_ > 1) MPI_Barrier(handle());
}

bool Communicator::any(bool value) const { return max(value ? 1.0 : 0.0) > 0.0; }

double Communicator::sum(double value) const {
  sum_in_place({&value, 1});
  return value;
}

double Communicator::max(double value) const {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, handle());
  return value;
}

void Communicator::sum_in_place(std::span<double> values) const {
  if (size_ == 1) return;
  in_pieces(values, [&](double* data, int count) {
    MPI_Allreduce(MPI_IN_PLACE, data, count, MPI_DOUBLE, MPI_SUM, handle());
  });
}

void Communicator::broadcast(std::span<double> values, int root) const {
  if (size_ == 1) return;
  in_pieces(values, [&](double* data, int count) { MPI_Bcast(data, count, MPI_DOUBLE, root, handle()); });
}

void Communicator::broadcast(std::string& bytes, int root) const {
  if (size_ == 1) return;
  std::uint64_t length = bytes.size();
  MPI_Bcast(&length, 1, MPI_UINT64_T, root, handle());
  bytes.resize(length);
  in_pieces(std::span<char>(bytes),
            [&](char* data, int count) { MPI_Bcast(data, count, MPI_BYTE, root, handle()); });
}

std::vector<double> Communicator::concatenate(std::span<const double> values) const {
  std::vector<std::uint64_t> counts(size_, values.size());
  if (size_ > 1) MPI_Allgather(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, counts.data(), 1, MPI_UINT64_T, handle());
  std::vector<double> joined;
  for (int source = 0; source < size_; ++source) {
    const std::size_t start = joined.size();
    joined.resize(start + counts[source]);
    const std::span<double> part = std::span(joined).subspan(start);
    if (source == rank_) std::ranges::copy(values, part.begin());
    broadcast(part, source);
  }
  return joined;
}

}  // namespace phstudy
