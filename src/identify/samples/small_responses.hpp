// Stop bands, crosstalk and milliohm rails are small values beside large ones, which a plain RMS error does
// not see. This measures how a model misses them, and makes weights that hold them. All calls are collective.
#pragma once

#include "identify/samples/band_data.hpp"

namespace phstudy {

struct RelativeMiss {
  /// |model - data| / |data| at the worst value that stands clear of the noise; NaN if none does.
  double error = not_a_number;
  Complex model_over_data = not_a_number;
  Index sample = 0, row = 0, column = 0;
  /// The largest such error beyond what noise explains, among the values below the given size.
  double excess_of_small = 0.0;
};

/// A miss of this share of a value makes the model unfit to use there.
inline constexpr double gross_relative_error = 0.7;

/// `residual` is data less model at this rank's samples, and `small_size` is in the data's units.
RelativeMiss worst_relative_miss(const BandData& data, const ComplexMatrix& residual,
                                 double small_size = 0.0);

/// The error that each value is allowed: `share` of its size, at most `ceiling`, and never less than its
/// noise.
struct Tolerance {
  double share = 0.0;
  double ceiling = infinity;
};

/// One over the squared tolerances, laid out like BandData::weights. The `residual` of an earlier model, if
/// not empty, sharpens the estimate of the noise.
Matrix tolerance_weights(const BandData& data, const ComplexMatrix& residual, Tolerance tolerance);

}  // namespace phstudy
