#include "identify/loewner/pencil_cache.hpp"

#include <algorithm>

namespace phstudy {

RightSingular PencilCache::decompose(const GridMatrix& A) {
  // 128 MB a rank, and more pencils than one case makes.
  constexpr Index most_values = Index{1} << 24, most_entries = 24;
  const Matrix image = A.times(Op::plain, Matrix(Vector::LinSpaced(A.columns(), 1.0, 2.0).cwiseSqrt()));
  const Grid& grid = A.grid();
  const Index n = A.columns();
  const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) {
    const GridMatrix& kept = entry.result.form.reflectors;
    return kept.held_rows() == grid.held_rows(n) && kept.held_columns() == grid.held_columns(n) &&
           entry.image.rows() == image.rows() && entry.image == image;
  });
  if (!grid.ranks().any(found == entries_.end())) {
    ++hits_;
    RightSingular result = found->result;
    result.form.reflectors = GridMatrix(grid, n, n);
    result.form.reflectors.local() = found->result.form.reflectors.local();
    std::rotate(found, found + 1, entries_.end());
    return result;
  }
  RightSingular result = right_singular(A);
  const auto values_in = [](const RightSingular& kept) { return kept.form.reflectors.local().size(); };
  if (values_in(result) > most_values) return result;
  entries_.push_back({image, result});
  Index held = 0;
  for (const Entry& entry : entries_) held += values_in(entry.result);
  while (held > most_values || std::ssize(entries_) > most_entries) {
    held -= values_in(entries_.front().result);
    entries_.erase(entries_.begin());
  }
  return result;
}

}  // namespace phstudy
