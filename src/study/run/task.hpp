// One case as the root hands it to a rank.
#pragma once

#include <string>

#include "io/results/case_codec.hpp"
#include "study/plan/sample_cache.hpp"

namespace phstudy {

/// All that a rank needs for one case, so that only the root holds the plan.
struct Task {
  /// Labelled, and with its fingerprint. A message means that the case fails without being tried.
  CaseSummary summary;
  std::string file, entry, device_fingerprint;
  /// What the reader found that the case's message must repeat.
  std::string remark;
  CachePlace cached;
  std::uint32_t band = 0;
  std::uint32_t variant = 0;
  std::uint64_t crash_key = 0;
  double estimated_seconds = 0.0;
  /// Within this time it should be in a part, for the merge to take it in before the last case ends.
  double save_within_seconds = infinity;
  /// Large enough for BLAS threads to pay.
  bool threaded = false;
  /// A run once died during it.
  bool suspect = false;
};

template <typename Codec>
void transfer(Codec& codec, Task& x) {
  codec(x.summary, x.file, x.entry, x.device_fingerprint, x.remark, x.cached, x.band, x.variant, x.crash_key,
        x.estimated_seconds, x.save_within_seconds, x.threaded, x.suspect);
}

}  // namespace phstudy
