// The members of a case, in the order in which part files and messages hold them.
#pragma once

#include "io/files/byte_codec.hpp"
#include "io/results/case_record.hpp"

// A change to what is listed here needs a new `part_layout` in part_file.cpp.
namespace phstudy {

template <typename Codec>
void transfer(Codec& codec, CaseSummary& x) {
  codec(x.id, x.device, x.band, x.status, x.message, x.diagnosis, x.method, x.form, x.parameter, x.ports,
        x.samples, x.order, x.ranks, x.f_min_hz, x.f_max_hz, x.seconds, x.parameters, x.swept, x.fingerprint,
        x.time_limit);
  for (const auto& field : metric_fields) codec(x.metrics.*field.member);
  for (const auto& field : stage_fields) codec(x.stages.*field.member);
}

template <typename Codec>
void transfer(Codec& codec, PhModel& x) {
  codec(x.J, x.R, x.Q, x.G, x.P, x.S, x.N);
}

template <typename Codec>
void transfer(Codec& codec, CaseRecord& x) {
  codec(x.summary, x.model, x.z0, x.poles, x.spectral_zeros, x.zero_directions, x.singular_values, x.hertz,
        x.error_by_sample, x.margin_hertz, x.margin, x.preview.hertz, x.preview.entries, x.preview.data,
        x.preview.model);
}

template <typename Codec>
void transfer(Codec& codec, StudyInfo& x) {
  codec(x.name, x.resolved_yaml, x.version, x.seed, x.planned_cases, x.complete);
}

}  // namespace phstudy
