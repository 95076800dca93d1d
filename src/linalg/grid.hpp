// The process grid that matrices are dealt over.
#pragma once

#include "linalg/types.hpp"
#include "parallel/communicator.hpp"

namespace phstudy {

/// Ranks arranged in rows and columns for block-cyclic matrices. A grid of one rank uses LAPACK and no MPI.
/// Construction is collective, and the grid must outlive its matrices.
class Grid {
 public:
  static constexpr Index default_block_size = 32;

  /// `block_size` must be even, to keep conjugate pairs on one rank, and at least 6, for pdhseqr.
  explicit Grid(Communicator ranks = {}, Index block_size = default_block_size);
  ~Grid();
  Grid(const Grid&) = delete;
  Grid& operator=(const Grid&) = delete;

  [[nodiscard]] const Communicator& ranks() const { return ranks_; }
  [[nodiscard]] bool is_single() const { return ranks_.size() == 1; }
  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] Index block_size() const { return block_size_; }
  [[nodiscard]] int context() const { return context_; }

  /// The rows or columns, out of `count`, that this rank holds.
  [[nodiscard]] Indices held_rows(Index count) const { return held(count, ranks_.rank() / columns_, rows_); }
  [[nodiscard]] Indices held_columns(Index count) const {
    return held(count, ranks_.rank() % columns_, columns_);
  }

 private:
  [[nodiscard]] Indices held(Index count, int position, int positions) const;

  Communicator ranks_;
  Index block_size_;
  int rows_ = 1;
  int columns_ = 1;
  int system_handle_ = -1;
  int context_ = -1;
};

}  // namespace phstudy
