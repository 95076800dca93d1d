// The models over parameters that a study asks for: one for each band and group of devices.
#pragma once

#include "identify/parametric/parametric_fit.hpp"
#include "study/plan/plan.hpp"

namespace phstudy {

struct ParametricJob {
  /// As in ParametricRecord.
  std::string id, group;
  std::uint64_t fingerprint = 0;
  /// Its place among the study's bands.
  std::uint32_t band = 0;
  std::vector<ScannedDevice> devices;
  /// Those that cannot be read or have no sample in the band. Their ordinary cases say so.
  std::vector<std::string> passed_over;
  /// Why there can be no model; empty if there may be one.
  std::string fault;
};

template <typename Codec>
void transfer(Codec& codec, ParametricJob& job) {
  codec(job.id, job.group, job.fingerprint, job.band, job.devices, job.passed_over, job.fault);
}

/// Sorted by id. The plan's study has a `parametric` request.
std::vector<ParametricJob> parametric_jobs(const Plan& plan);

/// The band's fit settings under those of the request. Of a swept setting the first value counts, except that
/// a swept order is left free and the strictest target holds.
ParametricSettings parametric_settings(const Study& study, const StudyBand& band);

}  // namespace phstudy
