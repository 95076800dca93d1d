// The usual response of a group of devices, its spread, and how far a device lies from it.
#pragma once

#include <span>

#include "io/results/answer_table.hpp"
#include "study/analysis/case_notes.hpp"

namespace phstudy {

/// Where a device's data is furthest from its group's median.
struct ResponseDeviation {
  /// The distance over the group's usual distance there.
  double ratio = 0.0;
  std::array<int, 2> entry{};
  double hertz = not_a_number;
  Complex value, median;
};

class GroupResponse {
 public:
  /// `rows` holds a case of each device.
  GroupResponse(const CaseNotes& notes, std::span<const std::size_t> rows);

  /// Of each device, in the order of `rows`.
  [[nodiscard]] const std::vector<ResponseDeviation>& deviations() const { return deviations_; }
  /// The RMS of the usual distance from the median, over the RMS of the median.
  [[nodiscard]] double spread() const { return spread_; }
  /// Adds the percentiles of the magnitude at each frequency, for the entries on and below the diagonal.
  void tabulate(std::size_t group, AnswerTable& overlays) const;

 private:
  /// A device at the group's entries and frequencies; NaN where it has no data.
  struct Resampled {
    Eigen::MatrixXcf values;
    /// For each entry, about how far interpolation may be off; 0 if there was none.
    Vector doubt;
  };

  void choose_grid(std::span<const ResponseSketch> sketches);
  [[nodiscard]] Resampled resampled(const ResponseSketch& sketch) const;
  void find_percentiles(std::span<const Resampled> devices);
  void widen_usual_distance();
  void compare(const Resampled& device);

  Vector hertz_;
  std::vector<std::array<int, 2>> entries_;
  // All are entries × frequencies.
  ComplexMatrix median_;
  Matrix usual_distance_;
  /// Of the magnitude: the least, the 5th, 50th and 95th percentile, and the most.
  std::array<Matrix, 5> sizes_;
  double spread_ = not_a_number;
  std::vector<ResponseDeviation> deviations_;
};

}  // namespace phstudy
