// The sums over the samples that partial_fractions.hpp declares. Each rank sums over its own samples.
#include <utility>

#include "identify/residues/partial_fractions.hpp"

namespace phstudy {
namespace {

/// Adds the real and imaginary part of 2 <1 / (s - p_k)^power, column of values> to rows 2k and 2k + 1 of
/// `sums`.
void add_sums_over_samples(const WeightedRows& part, std::span<const Complex> poles, int power,
                           Matrix& sums) {
  const Index count = part.omega.size();
  const bool weighs_entries = part.weights.cols() > 1;
  const Vector ones = Vector::Ones(weighs_entries ? samples_per_tile : 0);
  ComplexMatrix basis(std::min(count, samples_per_tile), sums.rows()), weighted;
  for (Index first = 0; first < count; first += samples_per_tile) {
    const Index rows = std::min(samples_per_tile, count - first);
    for (Index k = 0; k < std::ssize(poles); ++k) {
      fill_pole_basis(poles[k], power, &part.omega[first],
                      weighs_entries ? ones.data() : &part.weights(first, 0), rows, &basis(0, 2 * k),
                      &basis(0, 2 * k + 1));
    }
    if (weighs_entries)
      weighted = part.values.middleRows(first, rows).cwiseProduct(part.weights.middleRows(first, rows));
    multiply(1.0, interleaved(basis).topRows(2 * rows), Op::transposed,
             interleaved(weighs_entries ? std::as_const(weighted) : part.values)
                 .middleRows(weighs_entries ? 0 : 2 * first, 2 * rows),
             Op::plain, 1.0, sums);
  }
}

}  // namespace

PoleMoments pole_moments(const SampleTable& table, const Matrix& weights, const ComplexVector& poles) {
  const Vector omega = table.held_omega();
  // The first moments of all poles, their second moments, and the total.
  ComplexMatrix sums(2 * poles.size() + 1, weights.cols());
  for (Index column = 0; column < weights.cols(); ++column) {
    for (Index k = 0; k < poles.size(); ++k) {
      std::tie(sums(k, column), sums(poles.size() + k, column)) =
          pole_sums(poles[k], omega.data(), weights.col(column).data(), omega.size());
    }
    sums(2 * poles.size(), column) = weights.col(column).sum();
  }
  table.ranks.sum_in_place(doubles_of(sums));
  return {poles, sums.bottomRows(1).real().transpose(), sums.topRows(poles.size()),
          sums.middleRows(poles.size(), poles.size())};
}

void correlate_poles(const Communicator& ranks, const std::vector<WeightedRows>& parts,
                     const ComplexVector& poles, int power, const PoleVisitor& visit) {
  const auto m = static_cast<Index>(std::lround(std::sqrt(parts[0].values.cols())));
  ComplexMatrix F(m, m);
  for (Index first = 0; first < poles.size(); first += poles_per_tile) {
    const Index count = std::min(poles_per_tile, poles.size() - first);
    Matrix sums = Matrix::Zero(2 * count, m * m);
    for (const WeightedRows& part : parts)
      add_sums_over_samples(part, {&poles[first], static_cast<std::size_t>(count)}, power, sums);
    ranks.sum_in_place(doubles_of(sums));
    for (Index k = 0; k < count; ++k) {
      for (Index entry = 0; entry < m * m; ++entry) F(entry) = {sums(2 * k, entry), sums(2 * k + 1, entry)};
      visit(first + k, F);
    }
  }
}

std::vector<Matrix> correlate(const ScatteringProblem& problem, const ComplexMatrix& values,
                              const ComplexVector& poles, const std::vector<const PartialFractions*>& sets) {
  const Index m = problem.ports();
  const Vector omega = problem.table.held_omega();
  const Matrix& weights = problem.fit_weights;
  std::vector<ComplexMatrix> by_fraction;
  bool has_squares = false;
  for (const PartialFractions* fractions : sets) {
    by_fraction.emplace_back(fractions->layout.items(), m);
    has_squares = has_squares || std::ranges::count(fractions->power, 2) > 0;
  }
  std::vector<Index> next(sets.size());
  // The fractions of a set stand in the order of their poles, and the constants last.
  const auto contract = [&](int power, Index pole, const ComplexMatrix& F) {
    for (std::size_t set = 0; set < sets.size(); ++set) {
      const PartialFractions& fractions = *sets[set];
      for (Index& fraction = next[set]; fraction < fractions.layout.items(); ++fraction) {
        if (power > 0 && (fractions.power[fraction] == 0 || fractions.pole[fraction] > pole)) break;
        if (fractions.power[fraction] != power) continue;
        by_fraction[set].row(fraction) =
            F.lazyProduct(fractions.directions.col(fraction).conjugate()).transpose();
      }
    }
  };

  ComplexMatrix constant(m, m);
  for (Index entry = 0; entry < m * m; ++entry) {
    constant(entry) = 2.0 * values.col(entry).real().dot(weights.col(weights.cols() == 1 ? 0 : entry));
  }
  problem.table.ranks.sum_in_place(doubles_of(constant));
  contract(0, 0, constant);
  for (int power = 1; power <= (has_squares ? 2 : 1); ++power) {
    std::ranges::fill(next, 0);
    correlate_poles(problem.table.ranks, {{omega, values, weights}}, poles, power,
                    [&](Index pole, const ComplexMatrix& F) { contract(power, pole, F); });
  }
  std::vector<Matrix> products;
  for (std::size_t set = 0; set < sets.size(); ++set)
    products.push_back(sets[set]->layout.split(by_fraction[set]));
  return products;
}

}  // namespace phstudy
