#include "io/inputs/placeholders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/inputs/samples.hpp"

namespace phstudy {
namespace {

/// Fewer samples than a fit needs show no trend to judge by.
constexpr std::size_t fewest_to_judge_by = 3;

/// Whether the lowest samples of `measured` fall towards DC, as a short's impedance and a block's admittance
/// do.
bool falls_to_zero_at_dc(const FrequencyResponse& response, const std::vector<Index>& measured) {
  const Index lowest = measured.front();
  if (response.hertz[lowest] == 0.0) return false;
  // An octave apart, so that noise does not pass for a slope.
  const Index higher = *std::find_if(measured.begin(), measured.end() - 1, [&](Index k) {
    return response.hertz[k] >= 2.0 * response.hertz[lowest];
  });
  // The slowest fall is the skin effect's, with the root of the frequency. The bound lies halfway to none.
  const double bound = std::pow(response.hertz[lowest] / response.hertz[higher], 0.25);
  const auto low = response.values.col(lowest), high = response.values.col(higher);
  if (low.blueNorm() >= bound * high.blueNorm()) return false;
  // R + iwL falls too, but towards R, which its real part already shows.
  const Vector real_low = low.real(), real_high = high.real();
  return real_low.blueNorm() <= 1e-9 * low.blueNorm() ||
         (real_high - real_low).blueNorm() >= (1.0 - bound) * real_high.blueNorm();
}

/// Whether the line from sample k - 1 to sample k + 1 passes close to zero, as at a lossless resonance.
bool passes_through_zero(const FrequencyResponse& response, Index k) {
  if (k == 0 || k + 1 == response.samples()) return false;
  const double below = response.hertz[k] - response.hertz[k - 1],
               above = response.hertz[k + 1] - response.hertz[k];
  if (below == 0.0 || above == 0.0) return false;
  const ComplexVector before = above / (below + above) * response.values.col(k - 1),
                      after = below / (below + above) * response.values.col(k + 1);
  return (before + after).blueNorm() < 0.5 * (before.blueNorm() + after.blueNorm());
}

}  // namespace

void drop_placeholders(FrequencyResponse& response, std::vector<std::string>& warnings) {
  std::vector<Index> measured, zeros;
  for (Index k = 0; k < response.samples(); ++k)
    ((response.values.col(k).array() == Complex()).all() ? zeros : measured).push_back(k);
  if (zeros.empty() || measured.size() < fewest_to_judge_by) return;

  std::vector<Index> kept = measured;
  std::vector<double> dropped;
  for (const Index k : zeros) {
    const bool genuine = response.hertz[k] == 0.0
                             ? response.hertz[1] > 0.0 && falls_to_zero_at_dc(response, measured)
                             : passes_through_zero(response, k);
    if (genuine) {
      kept.push_back(k);
    } else {
      dropped.push_back(response.hertz[k]);
    }
  }
  if (dropped.empty()) return;
  std::sort(kept.begin(), kept.end());
  keep_samples(response, kept);
  const std::string place = dropped.front() == dropped.back()
                                ? fmt::format("at {:g} Hz", dropped.front())
                                : fmt::format("from {:g} to {:g} Hz", dropped.front(), dropped.back());
  warnings.push_back(fmt::format(
      "{} {} left out: all values there are zero, and the measured samples do not lead to zero",
      dropped.size() == 1 ? "1 placeholder row" : fmt::format("{} placeholder rows", dropped.size()), place));
}

}  // namespace phstudy
