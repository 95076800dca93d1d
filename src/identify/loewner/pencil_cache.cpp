#include "identify/loewner/pencil_cache.hpp"

#include <algorithm>

namespace phstudy {

RightSingular PencilCache::decompose(const GridMatrix& A) {
  // 128 MB a rank, and more pencils than one case makes.
  constexpr Index most_values = Index{1} << 24, most_entries = 24;
  const Matrix image = A.times(Op::plain, Matrix(Vector::LinSpaced(A.columns(), 1.0, 2.0).cwiseSqrt()));
  RightSingular result{GridMatrix(A.grid(), A.columns(), A.columns()), {}};
  const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) {
    return entry.held_rows == result.V.held_rows() && entry.held_columns == result.V.held_columns() &&
           entry.image.rows() == image.rows() && entry.image == image;
  });
  if (!A.grid().ranks().any(found == entries_.end())) {
    ++hits_;
    result.V.local() = found->V;
    result.values = found->values;
    std::rotate(found, found + 1, entries_.end());
    return result;
  }
  result = {};
  result = right_singular(A);
  if (result.V.local().size() > most_values) return result;
  entries_.push_back({image, result.V.held_rows(), result.V.held_columns(), result.V.local(), result.values});
  Index held = 0;
  for (const Entry& entry : entries_) held += entry.V.size();
  while (held > most_values || std::ssize(entries_) > most_entries) {
    held -= entries_.front().V.size();
    entries_.erase(entries_.begin());
  }
  return result;
}

}  // namespace phstudy
