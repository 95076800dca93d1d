#include "identify/samples/small_responses.hpp"

namespace phstudy {
namespace {

/// Noise then accounts for a relative error of about a tenth at most.
constexpr double clear_of_noise = 25.0;
/// The largest of some thousand draws of complex noise, over its RMS.
constexpr double noise_peak = 3.5;
/// A value this far below its neighbours is the bottom of a null, whose depth no use depends on.
constexpr double null_depth = 0.3;
/// Enough samples to estimate noise within a fifth, and few enough to follow it over a sweep.
constexpr Index noise_run = 24;

/// One entry over the sweep.
struct EntryProfile {
  Vector size, level, noise;

  /// `residual` may be empty.
  EntryProfile(const ComplexVector& values, const ComplexVector& residual)
      : size(values.cwiseAbs2().cwiseSqrt()), level(size), noise(Vector::Zero(size.size())) {
    const Index N = size.size();
    level.head(N - 1) = level.head(N - 1).cwiseMax(size.tail(N - 1));
    level.tail(N - 1) = level.tail(N - 1).cwiseMax(size.head(N - 1));
    const Index runs = N < 8 ? 0 : std::max<Index>(1, N / noise_run);
    for (Index run = 0; run < runs; ++run) {
      const Index first = run * N / runs, count = (run + 1) * N / runs - first;
      double variance = unpredicted_variance(&values[first], count);
      if (residual.size() > 0) variance = std::min(variance, unpredicted_variance(&residual[first], count));
      noise.segment(first, count).setConstant(std::sqrt(variance));
    }
  }
};

/// For each sample, the size below which a value does not count.
Vector floors(const BandData& data) {
  const SampleTable& table = data.table;
  if (data.parameter == Parameter::S) {
    // -100 dB for two ports, rising to -40 dB: a many-port's far crosstalk matters through its sum alone.
    const double entries = static_cast<double>(table.values.cols());
    return Vector::Constant(table.samples(), std::clamp(2.5e-6 * entries, 1e-5, 1e-2));
  }
  // The way to S mixes the entries, so only those near the sample's own size can be held.
  const Vector sizes = table.collect(Vector(table.values.cwiseAbs2().rowwise().mean())).cwiseSqrt();
  return (0.3 * sizes).cwiseMax(std::max(1e-7 * sizes.maxCoeff(), 1e-150));
}

/// Calls visit(entry, values, residual) on whole entries, a few columns of the table at a time.
template <typename Visit>
void for_each_entry(const SampleTable& table, const ComplexMatrix& residual, Visit visit) {
  const Index m = table.ports;
  for (Index first = 0; first < m * m; first += m) {
    const ComplexMatrix values = table.collect(ComplexMatrix(table.values.middleCols(first, m)));
    const ComplexMatrix misses = residual.cols() > 0
                                     ? table.collect(ComplexMatrix(residual.middleCols(first, m)))
                                     : ComplexMatrix(0, m);
    for (Index k = 0; k < m; ++k) visit(first + k, values.col(k), misses.col(k));
  }
}

}  // namespace

RelativeMiss worst_relative_miss(const BandData& data, const ComplexMatrix& residual, double small_size) {
  const SampleTable& table = data.table;
  const Vector least = floors(data);
  const double lowest = least.minCoeff();
  // Noise alone must not miss a target.
  const double clearance = std::max(clear_of_noise, 2.0 * noise_peak / data.relative_target);
  double excess = 0.0;
  // The error, the ratio's two parts, the sample and the entry.
  using Record = std::array<double, 5>;
  Record worst{-1.0, 0.0, 0.0, 0.0, 0.0};
  for_each_entry(table, residual, [&](Index entry, const auto& values, const auto& misses) {
    if (entry % table.ranks.size() != table.ranks.rank() || values.cwiseAbs2().maxCoeff() < lowest * lowest)
      return;
    const EntryProfile profile(values, misses);
    for (Index k = 0; k < table.samples(); ++k) {
      const double size = profile.size[k], noise = profile.noise[k];
      if (size < std::max({least[k], clearance * noise, null_depth * profile.level[k]})) continue;
      const double miss = std::sqrt(std::norm(misses[k]));
      if (size < small_size) excess = std::max(excess, (miss - noise_peak * noise) / size);
      if (miss <= worst[0] * size) continue;
      const Complex ratio = 1.0 - misses[k] / values[k];
      worst = {miss / size, ratio.real(), ratio.imag(), static_cast<double>(k), static_cast<double>(entry)};
    }
  });
  const std::vector<double> all = table.ranks.concatenate(worst);
  std::size_t best = 0;
  for (std::size_t start = 0; start < all.size(); start += worst.size())
    best = all[start] > all[best] ? start : best;
  excess = table.ranks.max(excess);
  if (all[best] < 0.0) return {};
  const auto entry = static_cast<Index>(all[best + 4]);
  return {all[best],
          {all[best + 1], all[best + 2]},
          static_cast<Index>(all[best + 3]),
          entry % table.ports,
          entry / table.ports,
          excess};
}

Matrix tolerance_weights(const BandData& data, const ComplexMatrix& residual, Tolerance tolerance) {
  const SampleTable& table = data.table;
  const Vector least = floors(data);
  const bool by_entry = data.parameter == Parameter::S;
  Matrix squares = Matrix::Zero(table.values.rows(), by_entry ? table.values.cols() : 1);
  for_each_entry(table, residual, [&](Index entry, const auto& values, const auto& misses) {
    const EntryProfile profile(values, misses);
    const Vector allowed =
        (tolerance.share * profile.level.cwiseMax(least)).cwiseMin(tolerance.ceiling).cwiseMax(profile.noise);
    squares.col(by_entry ? entry : 0) +=
        allowed(table.held).cwiseAbs2() / static_cast<double>(by_entry ? 1 : table.values.cols());
  });
  return data.given_weights.asDiagonal() * squares.cwiseInverse();
}

}  // namespace phstudy
