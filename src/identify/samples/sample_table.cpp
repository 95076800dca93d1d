#include "identify/samples/sample_table.hpp"

#include <random>

namespace phstudy {

Indices dealt_to(const Communicator& ranks, Index count) {
  Indices mine;
  mine.reserve(count / ranks.size() + 1);
  for (Index k = ranks.rank(); k < count; k += ranks.size()) mine.push_back(k);
  return mine;
}

Indices evenly_spread(Index count, Index available) {
  count = std::min(count, available);
  Indices chosen(count, 0);
  for (Index k = 1; k < count; ++k) chosen[k] = (k * (available - 1) + (count - 1) / 2) / (count - 1);
  return chosen;
}

SampleTable deal_samples(const FrequencyResponse& data, SampleRange range, const Communicator& ranks) {
  SampleTable table{ranks,
                    data.ports(),
                    two_pi * data.hertz.segment(range.first, range.count),
                    dealt_to(ranks, range.count),
                    {}};
  table.values = data.values.middleCols(range.first, range.count)(Eigen::all, table.held).transpose();
  return table;
}

void convert_rows(ComplexMatrix& rows, Parameter from, Parameter to, const Vector& z0) {
  if (from == to) return;
  for (Index row = 0; row < rows.rows(); ++row) {
    rows.row(row) = convert(sample_at(rows, row, z0.size()), from, to, z0).reshaped().transpose();
  }
}

ComplexMatrix fold_entries(const ComplexMatrix& rows) {
  constexpr Index columns = 16;
  if (rows.cols() <= columns) return rows;
  std::mt19937 signs;
  ComplexMatrix folded = ComplexMatrix::Zero(rows.rows(), columns);
  for (Index entry = 0; entry < rows.cols(); ++entry) {
    folded.col(entry % columns) += (signs() % 2 == 0 ? 1.0 : -1.0) * rows.col(entry);
  }
  return folded;
}

ComplexVector lag_correlations(const ComplexMatrix& rows, Index lag) {
  const Index count = rows.rows() - lag;
  return rows.topRows(count).conjugate().cwiseProduct(rows.bottomRows(count)).colwise().sum() /
         rows.squaredNorm();
}

double white_share(const ComplexMatrix& rows) {
  const Index N = rows.rows();
  const double energy = rows.squaredNorm();
  if (N < 8 || energy == 0.0) return 0.0;
  // Second differences take a signal that turns fast for noise, and the correlation is off by chance.
  const double bends =
      (rows.topRows(N - 2) - 2.0 * rows.middleRows(1, N - 2) + rows.bottomRows(N - 2)).squaredNorm();
  const double uncorrelated =
      1.0 + 1.0 / std::sqrt(static_cast<double>(N)) - lag_correlations(rows, 1).cwiseAbs().sum();
  return std::clamp(std::min(bends / (6.0 * energy), uncorrelated), 0.0, 1.0);
}

}  // namespace phstudy
