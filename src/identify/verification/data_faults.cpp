#include "identify/verification/data_faults.hpp"

#include <map>

namespace phstudy {
namespace {

/// Whether x[k] to x[k + 1] is a jump: the two samples on either side line up with each other, and not
/// across.
std::optional<Jump> jump_after(const ComplexVector& x, const Vector& omega, Index k, double least) {
  const auto slope = [&](Index at) {
    return std::norm(x[at + 1] - x[at]) / std::pow(omega[at + 1] - omega[at], 2);
  };
  if (std::norm(x[k + 1] - x[k]) <= least * least) return std::nullopt;
  const double across = slope(k), beside = std::max(slope(k - 1), slope(k + 1));
  if (across <= 6.0 * beside) return std::nullopt;

  const Complex ahead = x[k] * (x[k] / x[k - 1]), behind = x[k + 1] * (x[k + 1] / x[k + 2]);
  const double tolerance = 0.05 * std::min(std::norm(x[k]), std::norm(x[k + 1]));
  if (std::norm(ahead + x[k + 1]) < tolerance && std::norm(behind + x[k]) < tolerance)
    return Jump{k, 0, 0, true};
  // A resonance between two samples has tails that fall off, which a step has not.
  const double farther = std::max(slope(k - 2), slope(k + 2));
  if (across > 100.0 * std::max(beside, farther) && beside < 4.0 * farther + 1e-4 * across)
    return Jump{k, 0, 0, false};
  return std::nullopt;
}

/// Once an entry is known to flip, its square is smooth and gives the turn from sample to sample. That shows
/// the flips that follow each other too closely to stand out. `known` is a flip with smooth neighbours.
Indices all_flips(const ComplexVector& x, Index known) {
  const Eigen::ArrayXcd steps = x.tail(x.size() - 1).array() * x.head(x.size() - 1).array().conjugate();
  Complex turn = std::polar(1.0, 0.5 * std::arg(steps.square().sum()));
  if ((steps[known] * std::conj(turn)).real() > 0.0) turn = -turn;
  Indices flips;
  for (Index k = 0; k < steps.size(); ++k) {
    if (std::norm(x[k + 1] + turn * x[k]) < 0.1 * std::norm(x[k])) flips.push_back(k);
  }
  return flips;
}

}  // namespace

Activity measure_activity(const BandData& data) {
  const SampleTable& table = data.table;
  const Index m = table.ports;
  const auto count = static_cast<double>(table.samples() * m);
  const double size = nearest_power_of_two(std::sqrt(table.ranks.sum(table.values.squaredNorm()) / count));
  const auto scattering_at = [&](Index row) -> ComplexMatrix {
    const ComplexMatrix value = sample_at(table.values, row, m);
    return data.parameter == Parameter::S
               ? value
               : convert(value / size, Parameter::Z, Parameter::S, Vector::Ones(m));
  };
  // Of passive data only the largest gain matters, and most samples are quickly seen to be below it. The
  // strides let that bound rise early.
  Matrix rows = Matrix::Zero(table.values.rows(), 2);
  double largest = 0.0;
  ComplexMatrix work;
  for (Index stride = 64; stride > 0 && largest <= 1.0; stride /= 8) {
    for (Index row = 0; row < rows.rows() && largest <= 1.0; row += stride) {
      if (rows(row, 0) > 0.0) continue;
      const ComplexMatrix S = scattering_at(row);
      if (!is_norm_below(S, largest, work))
        rows(row, 0) = S.allFinite() ? largest_singular_value(S) : infinity;
      largest = std::max(largest, rows(row, 0));
    }
  }
  const bool is_active = table.ranks.any(largest > 1.0);
  for (Index row = 0; is_active && row < rows.rows(); ++row) {
    const ComplexMatrix S = scattering_at(row), value = sample_at(table.values, row, m);
    rows(row, 0) = S.allFinite() ? largest_singular_value(S) : 1.0 / rounding_unit;
    if (rows(row, 0) <= 1.0) continue;
    const Vector excess = data.parameter == Parameter::S
                              ? Vector(hermitian_eigenvalues(complex_product(S, Op::transposed, S))
                                           .cwiseMax(1.0)
                                           .cwiseSqrt()
                                           .array() -
                                       1.0)
                              : Vector(hermitian_eigenvalues(0.5 * (value + value.adjoint())).cwiseMin(0.0));
    rows(row, 1) = excess.norm() / static_cast<double>(m);
  }
  rows = table.collect(rows);
  return {rows.col(0), rows.col(1)};
}

std::vector<Jump> find_jumps(const SampleTable& table) {
  const Index N = table.samples(), m = table.ports;
  const double size = std::sqrt(table.ranks.sum(table.values.squaredNorm()) / static_cast<double>(N * m));
  std::map<Index, Jump> found;
  for (Index column = 0; column < m; ++column) {
    const ComplexMatrix entries = table.collect(ComplexMatrix(table.values.middleCols(column * m, m)));
    for (Index row = 0; row < m; ++row) {
      const ComplexVector x = entries.col(row);
      // Noise makes chance jumps, but none many times the median step.
      Vector steps = (x.tail(N - 1) - x.head(N - 1)).cwiseAbs2();
      std::nth_element(steps.begin(), steps.begin() + (N - 1) / 3, steps.end());
      const double least = std::max(0.02 * size, std::min(0.5 * size, 8.0 * std::sqrt(steps[(N - 1) / 3])));
      std::optional<Index> flip;
      for (Index k = 2; k + 3 < N; ++k) {
        const std::optional<Jump> jump = jump_after(x, table.omega, k, least);
        if (!jump) continue;
        found.try_emplace(k, Jump{k, row, column, jump->flips_sign});
        if (jump->flips_sign) flip = k;
      }
      for (const Index k : flip ? all_flips(x, *flip) : Indices())
        found.try_emplace(k, Jump{k, row, column, true});
    }
  }
  std::vector<Jump> jumps;
  for (const auto& [sample, jump] : found) jumps.push_back(jump);
  return jumps;
}

double roughness(const SampleTable& table) {
  const Index steps = table.samples() - 1;
  ComplexMatrix folded = table.collect(fold_entries(table.values));
  folded.rowwise() -= folded.colwise().mean();
  const double size = folded.squaredNorm();
  return size > 0.0 ? std::sqrt((folded.topRows(steps) - folded.bottomRows(steps)).squaredNorm() / size)
                    : 0.0;
}

}  // namespace phstudy
