// A set of MPI ranks and its collective operations.
#pragma once

#include <mpi.h>

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace phstudy {

/// A set of ranks. The default is this process alone and makes no MPI call, so it works without MPI_Init.
/// Every member function but the accessors is collective.
class Communicator {
 public:
  Communicator() = default;
  /// Borrows `handle`, which must outlive every copy.
  explicit Communicator(MPI_Comm handle);
  /// All ranks, or this process alone when MPI is not initialised.
  static Communicator world();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] MPI_Comm handle() const { return handle_ ? *handle_ : MPI_COMM_SELF; }

  /// The ranks that pass the same `colour`, in their present order.
  [[nodiscard]] Communicator split(int colour) const;

  void barrier() const;
  [[nodiscard]] bool any(bool value) const;
  [[nodiscard]] double sum(double value) const;
  [[nodiscard]] double max(double value) const;
  void sum_in_place(std::span<double> values) const;
  void broadcast(std::span<double> values, int root = 0) const;
  /// Resizes `bytes` on the receiving ranks.
  void broadcast(std::string& bytes, int root = 0) const;
  /// Every rank's values, joined in rank order.
  [[nodiscard]] std::vector<double> concatenate(std::span<const double> values) const;

 private:
  std::shared_ptr<MPI_Comm> handle_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace phstudy
