// What can be said of the samples before any fit. All calls are collective.
#pragma once

#include "identify/samples/band_data.hpp"

namespace phstudy {

/// How far the samples are from passive.
struct Activity {
  /// Each sample's largest singular value as scattering parameters. Z and Y refer to the data's own size.
  /// If none is above 1, those below the largest may be 0.
  Vector gain;
  /// Each sample's distance from the nearest passive value: the RMS over the entries, in the data's units.
  Vector distance;
};

Activity measure_activity(const BandData& data);

/// A step between two neighbouring samples that is far larger than the steps around it.
struct Jump {
  /// The sample before the jump, and the entry.
  Index sample = 0, row = 0, column = 0;
  /// The entry goes on smoothly with the opposite sign.
  bool flips_sign = false;
};

/// Ascending, and at most one between any two samples.
std::vector<Jump> find_jumps(const SampleTable& table);

/// The RMS step from one sample to the next over the RMS size of the samples. Near 1, neighbours are
/// unrelated.
double roughness(const SampleTable& table);

}  // namespace phstudy
