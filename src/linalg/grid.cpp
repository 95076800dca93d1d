#include "linalg/grid.hpp"

#include "linalg/lapack.hpp"

/// PBLAS's panel width, which its users are meant to replace. Its own 32 leaves DGEMM mostly copying.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" [[gnu::weak]] int pilaenv_(const int* /*context*/, const char* /*precision*/) { return 128; }

namespace phstudy {

Grid::Grid(Communicator ranks, Index block_size) : ranks_(std::move(ranks)), block_size_(block_size) {
  if (block_size < 6 || block_size % 2 != 0) {
    throw std::invalid_argument("the block size must be even and at least 6");
  }
  if (is_single()) return;
  // As square as the count allows, and wide rather than tall: a reflector then lies on fewer ranks.
  for (int rows = 1; rows * rows <= ranks_.size(); ++rows) {
    if (ranks_.size() % rows == 0) rows_ = rows;
  }
  columns_ = ranks_.size() / rows_;
  system_handle_ = fortran::Csys2blacs_handle(ranks_.handle());
  context_ = system_handle_;
  fortran::Cblacs_gridinit(&context_, "Row", rows_, columns_);
}

Grid::~Grid() {
  if (is_single()) return;
  fortran::Cblacs_gridexit(context_);
  fortran::Cfree_blacs_system_handle(system_handle_);
}

Indices Grid::held(Index count, int position, int positions) const {
  Indices indices;
  indices.reserve(count / positions + block_size_);
  for (Index start = position * block_size_; start < count; start += positions * block_size_) {
    for (Index i = start; i < std::min(count, start + block_size_); ++i) indices.push_back(i);
  }
  return indices;
}

}  // namespace phstudy
