// Keeps the decompositions of a device's pencils, which the cases of a sweep over orders have in common.
#pragma once

#include "linalg/decompositions.hpp"

namespace phstudy {

class PencilCache {
 public:
  /// Collective: right_singular(A), from an earlier call if that had the same matrix on the same grid.
  RightSingular decompose(const GridMatrix& A);

  [[nodiscard]] Index hits() const { return hits_; }

 private:
  struct Entry {
    /// A times a fixed vector, which tells it from any other pencil to the last bit.
    Matrix image;
    /// Its grid may be gone, so only the entries and their places are read.
    RightSingular result;
  };

  /// The latest used is last.
  std::vector<Entry> entries_;
  Index hits_ = 0;
};

}  // namespace phstudy
