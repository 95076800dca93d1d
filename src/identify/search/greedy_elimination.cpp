#include "identify/search/greedy_elimination.hpp"

namespace phstudy {

GreedyElimination::GreedyElimination(const PairLayout& layout, std::vector<System> systems)
    : layout_(layout), taken_(layout.items(), false) {
  for (System& system : systems) {
    Vector diagonal = system.M.diagonal(), beside = system.M.diagonal(1);
    const Index size = diagonal.size();
    parts_.push_back({std::move(system), std::move(diagonal), std::move(beside), Matrix(size, 8)});
  }
}

double GreedyElimination::Pivoting::worth(Index row, bool pair) const {
  if (!(diagonal[row] > 0.0)) return not_a_number;
  const double first = system.r.row(row).squaredNorm() / diagonal[row];
  if (!pair) return first;
  const double ratio = beside[row] / diagonal[row], rest = diagonal[row + 1] - ratio * beside[row];
  if (!(rest > 0.0)) return not_a_number;
  return first + (system.r.row(row + 1) - ratio * system.r.row(row)).squaredNorm() / rest;
}

void GreedyElimination::Pivoting::eliminate(Index row) {
  const Index size = diagonal.size();
  Vector column(size);
  column << system.M.gather({0, row, row, 1}), system.M.gather({row, row, 1, size - row}).transpose();
  multiply(-1.0, factor.leftCols(rank), Op::plain, Matrix(factor.row(row).head(rank)), Op::transposed, 1.0,
           column);
  const double root = std::sqrt(diagonal[row]);
  column /= root;
  const Matrix solved = system.r.row(row) / root;
  multiply(-1.0, column, Op::plain, solved, Op::plain, 1.0, system.r);
  diagonal -= column.cwiseAbs2();
  beside -= column.head(size - 1).cwiseProduct(column.tail(size - 1));
  if (rank == factor.cols()) factor.conservativeResize(Eigen::NoChange, 2 * rank);
  factor.col(rank++) = column;
}

std::optional<GreedyElimination::Taken> GreedyElimination::take(Prefer prefer, Index states) {
  // The item and its worth, as the root sees them, lest ranks that round differently part ways.
  std::array<double, 2> choice{-1.0, 0.0};
  double best = -infinity;
  for (Index item = 0; item < layout_.items(); ++item) {
    const Index size = layout_.is_pair(item) ? 2 : 1;
    if (taken_[item] || size > states) continue;
    double worth = 0.0;
    for (const Pivoting& part : parts_) worth += part.worth(layout_.first_index(item), size == 2);
    const double merit = (prefer == Prefer::largest ? worth : -worth) / static_cast<double>(size);
    if (!(merit > best)) continue;
    best = merit;
    choice = {static_cast<double>(item), worth};
  }
  parts_.front().system.M.grid().ranks().broadcast(choice);
  if (choice[0] < 0.0) return std::nullopt;
  const auto item = static_cast<Index>(choice[0]);
  taken_[item] = true;
  for (Pivoting& part : parts_) {
    part.eliminate(layout_.first_index(item));
    if (layout_.is_pair(item)) part.eliminate(layout_.first_index(item) + 1);
  }
  return Taken{item, choice[1]};
}

}  // namespace phstudy
