#include "report/packed_curve.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <string_view>

#include "study/analysis/percentiles.hpp"

namespace phstudy {
namespace {

/// 0, -1, 1, -2, ... become 0, 1, 2, 3, ...
std::uint64_t without_sign(std::int64_t value) { return value < 0 ? -2 * value - 1 : 2 * value; }

int bits_in(std::uint64_t value) { return static_cast<int>(std::bit_width(value)); }

std::int64_t bits_in_all(const std::vector<std::int64_t>& values) {
  std::int64_t bits = 0;
  for (const std::int64_t value : values) bits += bits_in(without_sign(value));
  return bits;
}

/// Rounded down, so that it is short in JSON.
double power_of_ten_below(double value) { return std::pow(10.0, std::floor(std::log10(value))); }

}  // namespace

void IntegerPacker::put(std::uint64_t bits, int count) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  pending_ = pending_ << count | bits;
  for (pending_count_ += count; pending_count_ >= 6; pending_count_ -= 6)
    text_ += digits[(pending_ >> (pending_count_ - 6)) & 63U];
}

void IntegerPacker::add(std::vector<std::int64_t> values) {
  std::size_t passes = 0;
  for (std::vector<std::int64_t> next = values; passes < 3; ++passes, values = next) {
    for (std::size_t k = next.size(); k > passes + 1; --k) next[k - 1] -= next[k - 2];
    if (bits_in_all(next) >= bits_in_all(values)) break;
  }
  put(passes, 2);
  // In sixteenths of a bit.
  int recent_width = 128;
  for (const std::int64_t value : values) {
    const int low_bits = recent_width / 16;
    const std::uint64_t shifted = without_sign(value) + (std::uint64_t{1} << low_bits);
    put(0, bits_in(shifted) - low_bits - 1);
    put(shifted, bits_in(shifted));
    recent_width = (3 * recent_width + 16 * bits_in(without_sign(value))) / 4;
  }
}

std::string IntegerPacker::text() && {
  put(0, (6 - pending_count_) % 6);
  return std::move(text_);
}

std::int64_t CurveScale::code_of(double value) const {
  const double code = std::asinh(value / unit) / step;
  return std::isfinite(code) ? std::llround(code) : gap_code;
}

CurveScale scale_for(const Vector& values, double step) {
  double least = infinity, most = 0.0;
  for (const double value : values) {
    if (!std::isfinite(value) || value == 0.0) continue;
    least = std::min(least, std::abs(value));
    most = std::max(most, std::abs(value));
  }
  return {most > 0.0 ? power_of_ten_below(std::max({least, 1e-18 * most, 1e-300})) : 1.0, step};
}

CurveScale frequency_scale_for(const Vector& hertz, double share) {
  std::vector<double> distances{1.0};
  for (Index k = 1; k < hertz.size(); ++k) distances.push_back(1.0 - hertz[k - 1] / hertz[k]);
  const double usual = Percentiles(std::move(distances)).at(0.25);
  return scale_for(hertz, power_of_ten_below(std::max(1e-11, share * usual)));
}

std::vector<Index> spread_indices(Index count, Index most) {
  const Index kept = std::min(count, most);
  std::vector<Index> indices(kept, 0);
  for (Index k = 1; k < kept; ++k) indices[k] = k * (count - 1) / (kept - 1);
  return indices;
}

std::vector<Index> peak_indices(const Vector& values, Index most) {
  const Index runs = std::min(values.size(), most);
  std::vector<Index> indices;
  for (Index run = 0; run < runs; ++run) {
    Index peak = run * values.size() / runs;
    for (Index k = peak; k < (run + 1) * values.size() / runs; ++k) {
      if (values[k] > values[peak] || std::isnan(values[peak])) peak = k;
    }
    indices.push_back(peak);
  }
  return indices;
}

}  // namespace phstudy
