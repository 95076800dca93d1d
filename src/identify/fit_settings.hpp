// What a user may choose about a fit.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/frequency_response.hpp"

namespace phstudy {

/// exact: the paper as written. robust: for measured data. automatic: exact where that is accurate, else
/// robust.
enum class Method { automatic, exact, robust };
/// What the model's transfer function is. automatic: that of Z or Y data, and the better conditioned for S
/// data.
enum class Form { automatic, Z, Y };
/// uniform: the plain RMS error. relative: the error of each sample over that sample's size. automatic:
/// each entry and sample counts by its own noise, or by its size where the data is clean.
enum class Weighting { uniform, relative, automatic };
/// spectral: Algorithm 1's model. robust: the certificate with the largest passivity radius.
enum class Realization { spectral, robust };
/// block: every entry of a sample enters the Loewner matrix. tangential: one direction a sample.
enum class Interpolation { automatic, block, tangential };
/// full: the SVD of the whole Loewner matrix. sampled: of adaptively chosen samples. automatic: full while
/// small.
enum class LoewnerSvd { automatic, full, sampled };

/// Multiplies the weight of the samples in [from_hz, to_hz].
struct WeightSpan {
  double from_hz = 0.0;
  double to_hz = infinity;
  double weight = 1.0;
};

struct FitSettings {
  Method method = Method::automatic;
  /// The number of states; chosen from the data when absent.
  std::optional<Index> order;
  /// The order is also held to what the memory of the case's ranks allows.
  Index max_order = 20'000;
  /// Exact method: the relative cut on the Loewner matrix's singular values.
  double rank_tolerance = 1e-8;
  /// The RMS error to stop at, and above which a case is inaccurate: relative to the data's RMS size for Z
  /// and Y data, and to each sample under relative weighting. When absent, the fit goes on while states pay.
  std::optional<double> target_error;
  Form form = Form::automatic;
  Weighting weighting = Weighting::automatic;
  std::vector<WeightSpan> weights;
  /// Match the sample at 0 Hz exactly.
  bool exact_dc = false;
  Realization realization = Realization::spectral;
  Interpolation interpolation = Interpolation::automatic;
  LoewnerSvd svd = LoewnerSvd::automatic;
  std::uint64_t seed = 1;
  /// The largest |model - data| / |data| to accept of any entry that stands clear of the noise.
  std::optional<double> target_relative_error;
  /// The response at 0 Hz, row by row in the data's own parameter, which the model then matches. Empty: none.
  std::vector<double> dc_value;
};

}  // namespace phstudy
