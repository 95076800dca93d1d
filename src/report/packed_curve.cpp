#include "report/packed_curve.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string_view>

namespace phstudy {
namespace {

std::string base64(const std::vector<std::uint8_t>& bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t start = 0; start < bytes.size(); start += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - start);
    std::uint32_t group = 0;
    for (std::size_t k = 0; k < count; ++k) group |= std::uint32_t{bytes[start + k]} << (16 - 8 * k);
    for (std::size_t k = 0; k < 4; ++k) text += k <= count ? digits[(group >> (18 - 6 * k)) & 63U] : '=';
  }
  return text;
}

/// No more than 18 decades below the largest, which is where rounding noise ends.
double smallest_size(const Vector& values) {
  double least = infinity, most = 0.0;
  for (const double value : values) {
    if (!std::isfinite(value) || value == 0.0) continue;
    least = std::min(least, std::abs(value));
    most = std::max(most, std::abs(value));
  }
  return most > 0.0 ? std::max(least, 1e-18 * most) : 1.0;
}

}  // namespace

PackedCurve pack_curve(const Vector& values, std::optional<double> unit) {
  constexpr long gap = 65535;
  PackedCurve curve{unit ? *unit : smallest_size(values), infinity, -infinity, {}};
  std::vector<double> levels;
  for (const double value : values) {
    const double level = levels.emplace_back(std::asinh(value / curve.unit));
    if (!std::isfinite(level)) continue;
    curve.low = std::min(curve.low, level);
    curve.high = std::max(curve.high, level);
  }
  if (curve.low > curve.high) curve.low = curve.high = 0.0;

  const double span = curve.high > curve.low ? curve.high - curve.low : 1.0;
  std::vector<std::uint8_t> bytes;
  for (const double level : levels) {
    const long code = std::isfinite(level) ? std::lround((level - curve.low) / span * (gap - 1)) : gap;
    bytes.push_back(static_cast<std::uint8_t>(code & 255));
    bytes.push_back(static_cast<std::uint8_t>(code >> 8));
  }
  curve.codes = base64(bytes);
  return curve;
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
