// Samples dealt out over the ranks of a case, and what is asked of them as a whole.
#pragma once

#include "linalg/dense.hpp"
#include "model/band.hpp"
#include "model/frequency_response.hpp"
#include "parallel/communicator.hpp"

namespace phstudy {

/// Samples dealt out over the ranks of a case. Every rank knows all frequencies and holds some of the values.
struct SampleTable {
  Communicator ranks;
  Index ports = 0;
  /// Angular frequencies.
  Vector omega;
  /// This rank's samples, ascending.
  Indices held;
  /// A row for each of `held`, with entry (i, j) in column i + m j.
  ComplexMatrix values;

  [[nodiscard]] Index samples() const { return omega.size(); }
  [[nodiscard]] Vector held_omega() const { return omega(held); }

  /// Where this rank holds a sample, if it does.
  [[nodiscard]] std::optional<Index> row_of(Index sample) const {
    const auto place = std::ranges::lower_bound(held, sample);
    return place != held.end() && *place == sample ? std::optional<Index>(place - held.begin())
                                                   : std::nullopt;
  }

  /// Collective: from a row for each held sample to a row for every sample, on every rank.
  template <typename Rows>
  [[nodiscard]] typename Rows::PlainObject collect(const Rows& rows) const {
    using Whole = typename Rows::PlainObject;
    if (ranks.size() == 1) return rows;
    Whole whole = Whole::Zero(samples(), rows.cols());
    whole(held, Eigen::all) = rows;
    ranks.sum_in_place(doubles_of(whole));
    return whole;
  }
};

/// Collective: on every rank, all of the root's device but its values. Throws std::invalid_argument on every
/// rank unless it is valid.
FrequencyResponse shared_outline(const FrequencyResponse& data, const Communicator& ranks);

/// Collective: deals out the root's `values`, which belong to `outline`.
SampleTable deal_samples(const FrequencyResponse& outline, const ComplexMatrix& values, SampleRange range,
                         const Communicator& ranks);

/// Of `count` items, those that this rank takes when they are dealt out in turn.
Indices dealt_to(const Communicator& ranks, Index count);

/// `count` of `available` indices, evenly spaced, the ends included.
Indices evenly_spread(Index count, Index available);

/// One row of a table as its m × m matrix.
inline ComplexMatrix sample_at(const ComplexMatrix& rows, Index row, Index ports) {
  ComplexMatrix sample(ports, ports);
  for (Index entry = 0; entry < sample.size(); ++entry) sample(entry) = rows(row, entry);
  return sample;
}

/// `convert` on every row.
void convert_rows(ComplexMatrix& rows, Parameter from, Parameter to, const Vector& z0);

/// Sums the entries into at most 16 columns, with fixed signs, so that a many-port's samples fit on every
/// rank.
ComplexMatrix fold_entries(const ComplexMatrix& rows);

/// Each column's correlation with itself `lag` rows on, over the energy of all columns.
ComplexVector lag_correlations(const ComplexMatrix& rows, Index lag);

/// The variance of what the two samples before each do not predict. A delay, however fast it turns, is
/// predicted, and noise is not. Needs at least 5 values.
double unpredicted_variance(const Complex* x, Index count);

/// The root of that variance, summed over the columns, in the median of a few runs of rows. 0 for too few
/// rows.
double typical_noise(const ComplexMatrix& rows);

/// The share of the columns' energy that changes at random from row to row.
double white_share(const ComplexMatrix& rows);
/// A residual with more than this white share is noise.
inline constexpr double noise_share = 0.6;

}  // namespace phstudy
