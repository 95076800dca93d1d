// The sums over the samples that atoms.hpp declares. Each rank sums over its own samples.
#include "identify/measured/atoms.hpp"

namespace phstudy {
namespace {

/// Calls visit(first pole, sums) for tiles of poles. Rows 2k and 2k + 1 of `sums` are the real and imaginary
/// part of 2 <1 / (s - p_k)^power, column of values>, with `scale` as the weights.
template <typename Visit>
void sum_over_samples(const Communicator& ranks, const Vector& omega, const Vector& scale,
                      const ComplexMatrix& values, const ComplexVector& poles, int power, Visit visit) {
  ComplexMatrix basis(std::min(omega.size(), samples_per_tile), 2 * std::min(poles.size(), poles_per_tile));
  for (Index first_pole = 0; first_pole < poles.size(); first_pole += poles_per_tile) {
    const Index count = std::min(poles_per_tile, poles.size() - first_pole);
    Matrix sums = Matrix::Zero(2 * count, values.cols());
    for (Index first = 0; first < omega.size(); first += samples_per_tile) {
      const Index rows = std::min(samples_per_tile, omega.size() - first);
      for (Index k = 0; k < count; ++k) {
        fill_pole_basis(poles[first_pole + k], power, &omega[first], &scale[first], rows, &basis(0, 2 * k),
                        &basis(0, 2 * k + 1));
      }
      multiply(1.0, interleaved(basis).topLeftCorner(2 * rows, 2 * count), Op::transposed,
               interleaved(values).middleRows(2 * first, 2 * rows), Op::plain, 1.0, sums);
    }
    ranks.sum_in_place(doubles_of(sums));
    visit(first_pole, sums);
  }
}

}  // namespace

PoleMoments pole_moments(const ScatteringProblem& problem, const ComplexVector& poles) {
  const Matrix& weights = problem.fit_weights;
  const Vector omega = problem.table.held_omega();
  // The first moments of all poles, their second moments, and the total.
  ComplexMatrix sums(2 * poles.size() + 1, weights.cols());
  for (Index column = 0; column < weights.cols(); ++column) {
    for (Index k = 0; k < poles.size(); ++k) {
      std::tie(sums(k, column), sums(poles.size() + k, column)) =
          pole_sums(poles[k], omega.data(), weights.col(column).data(), omega.size());
    }
    sums(2 * poles.size(), column) = weights.col(column).sum();
  }
  problem.table.ranks.sum_in_place(doubles_of(sums));
  return {poles, sums.bottomRows(1).real().transpose(), sums.topRows(poles.size()),
          sums.middleRows(poles.size(), poles.size())};
}

void correlate_poles(const Communicator& ranks, const WeightedRows& rows, const ComplexVector& poles,
                     int power, const std::function<void(Index, const ComplexMatrix&)>& visit) {
  const auto m = static_cast<Index>(std::lround(std::sqrt(rows.values.cols())));
  ComplexMatrix F(m, m);
  const auto unpack = [&](Index first_pole, const Matrix& sums) {
    for (Index k = 0; 2 * k < sums.rows(); ++k) {
      for (Index entry = 0; entry < m * m; ++entry) F(entry) = {sums(2 * k, entry), sums(2 * k + 1, entry)};
      visit(first_pole + k, F);
    }
  };
  if (rows.weights.cols() == 1) {
    sum_over_samples(ranks, rows.omega, rows.weights, rows.values, poles, power, unpack);
  } else {
    sum_over_samples(ranks, rows.omega, Vector::Ones(rows.omega.size()),
                     rows.values.cwiseProduct(rows.weights), poles, power, unpack);
  }
}

std::vector<Matrix> correlate(const ScatteringProblem& problem, const ComplexMatrix& values,
                              const ComplexVector& poles, const std::vector<const Atoms*>& sets) {
  const Index m = problem.ports();
  const Vector omega = problem.table.held_omega();
  const Matrix& weights = problem.fit_weights;
  std::vector<ComplexMatrix> by_atom;
  bool has_squares = false;
  for (const Atoms* atoms : sets) {
    by_atom.emplace_back(atoms->layout.items(), m);
    has_squares = has_squares || std::ranges::count(atoms->power, 2) > 0;
  }
  std::vector<Index> next(sets.size());
  // The atoms of a set stand in the order of their poles, and the constants last.
  const auto contract = [&](int power, Index pole, const ComplexMatrix& F) {
    for (std::size_t set = 0; set < sets.size(); ++set) {
      const Atoms& atoms = *sets[set];
      for (Index& atom = next[set]; atom < atoms.layout.items(); ++atom) {
        if (power > 0 && (atoms.power[atom] == 0 || atoms.pole[atom] > pole)) break;
        if (atoms.power[atom] != power) continue;
        by_atom[set].row(atom) = F.lazyProduct(atoms.directions.col(atom).conjugate()).transpose();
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
    correlate_poles(problem.table.ranks, {omega, values, weights}, poles, power,
                    [&](Index pole, const ComplexMatrix& F) { contract(power, pole, F); });
  }
  std::vector<Matrix> products;
  for (std::size_t set = 0; set < sets.size(); ++set)
    products.push_back(sets[set]->layout.split(by_atom[set]));
  return products;
}

}  // namespace phstudy
