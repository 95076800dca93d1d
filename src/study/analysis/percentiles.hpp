// Percentiles of a list of numbers.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "linalg/types.hpp"

namespace phstudy {

class Percentiles {
 public:
  /// NaN is left out.
  explicit Percentiles(std::vector<double> values) : sorted_(std::move(values)) {
    std::erase_if(sorted_, [](double value) { return std::isnan(value); });
    std::ranges::sort(sorted_);
  }

  /// Interpolates linearly between the sorted values, as NumPy does. NaN if there are none.
  [[nodiscard]] double at(double fraction) const {
    if (sorted_.empty()) return not_a_number;
    const double place = fraction * static_cast<double>(sorted_.size() - 1);
    const auto below = static_cast<std::size_t>(place);
    return std::lerp(sorted_[below], sorted_[std::min(below + 1, sorted_.size() - 1)],
                     place - std::floor(place));
  }
  [[nodiscard]] double median() const { return at(0.5); }
  /// What about seven in ten stay within. It is one of the values, so the largest three in ten have no say.
  [[nodiscard]] double usual_limit() const {
    return sorted_.empty() ? not_a_number : sorted_[7 * (sorted_.size() - 1) / 10];
  }

 private:
  std::vector<double> sorted_;
};

}  // namespace phstudy
