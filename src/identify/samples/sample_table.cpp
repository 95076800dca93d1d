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

FrequencyResponse shared_outline(const FrequencyResponse& data, const Communicator& ranks) {
  std::string fault;
  try {
    if (ranks.is_root()) validate(data);
  } catch (const std::invalid_argument& error) {
    fault = error.what();
  }
  ranks.broadcast(fault);
  if (!fault.empty()) throw std::invalid_argument(fault);

  using Shape = Eigen::Array<Index, 4, 1>;
  Eigen::Array4d sent =
      Shape(data.ports(), data.samples(), static_cast<Index>(data.parameter), data.feedthrough ? 1 : 0)
          .cast<double>();
  ranks.broadcast(doubles_of(sent));
  const Shape shape = sent.cast<Index>();
  FrequencyResponse outline{static_cast<Parameter>(shape[2]), Vector(shape[1]), {}, Vector(shape[0]), {}};
  if (shape[3] != 0) outline.feedthrough.emplace(shape[0], shape[0]);
  if (ranks.is_root()) outline = {data.parameter, data.hertz, {}, data.z0, data.feedthrough};
  ranks.broadcast(doubles_of(outline.hertz));
  ranks.broadcast(doubles_of(outline.z0));
  if (outline.feedthrough) ranks.broadcast(doubles_of(*outline.feedthrough));
  return outline;
}

SampleTable deal_samples(const FrequencyResponse& outline, const ComplexMatrix& values, SampleRange range,
                         const Communicator& ranks) {
  const Index m = outline.ports();
  SampleTable table{
      ranks, m, two_pi * outline.hertz.segment(range.first, range.count), dealt_to(ranks, range.count), {}};
  table.values.resize(std::ssize(table.held), m * m);
  // A few megabytes at a time, in whole rounds of the ranks.
  const Index batch = ranks.size() * std::max<Index>(4, (Index{1} << 16) / (m * m));
  for (Index first = 0; first < range.count; first += batch) {
    ComplexMatrix part(m * m, std::min(batch, range.count - first));
    if (ranks.is_root()) part = values.middleCols(range.first + first, part.cols());
    ranks.broadcast(doubles_of(part));
    const Indices mine = dealt_to(ranks, part.cols());
    table.values.middleRows(first / ranks.size(), std::ssize(mine)) = part(Eigen::all, mine).transpose();
  }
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

double unpredicted_variance(const Complex* x, Index count) {
  double now = 0.0, one = 0.0, two = 0.0;
  Complex cross = 0.0, with_one = 0.0, with_two = 0.0;
  for (Index k = 2; k < count; ++k) {
    now += std::norm(x[k]);
    one += std::norm(x[k - 1]);
    two += std::norm(x[k - 2]);
    cross += std::conj(x[k - 1]) * x[k - 2];
    with_one += std::conj(x[k - 1]) * x[k];
    with_two += std::conj(x[k - 2]) * x[k];
  }
  one *= 1.0 + 1e-13;
  const double determinant = one * two - std::norm(cross);
  if (!(determinant > 0.0)) return now / static_cast<double>(count - 2);
  const Complex a = (two * with_one - cross * with_two) / determinant;
  const Complex b = (one * with_two - std::conj(cross) * with_one) / determinant;
  double left = 0.0;
  for (Index k = 2; k < count; ++k) left += std::norm(x[k] - a * x[k - 1] - b * x[k - 2]);
  return left / (static_cast<double>(count - 4) * (1.0 + std::norm(a) + std::norm(b)));
}

double typical_noise(const ComplexMatrix& rows) {
  constexpr Index most_runs = 7, fewest_rows = 8, most_rows = 32;
  if (rows.rows() < fewest_rows) return 0.0;
  const Index run = std::min(rows.rows(), most_rows);
  std::vector<double> variances;
  for (const Index first : evenly_spread(most_runs, rows.rows() - run + 1)) {
    double& variance = variances.emplace_back(0.0);
    for (Index column = 0; column < rows.cols(); ++column)
      variance += unpredicted_variance(&rows.coeffRef(first, column), run);
    if (std::isnan(variance)) variance = infinity;
  }
  std::ranges::sort(variances);
  return std::sqrt(variances[variances.size() / 2]);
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
