#include "io/results/fill_record.hpp"

#include <utility>

namespace phstudy {

void fill_record(CaseRecord& record, FitResult&& result) {
  CaseSummary& summary = record.summary;
  summary.status = result.model ? result.status : Status::failed;
  summary.message = std::move(result.message);
  summary.diagnosis = std::move(result.diagnosis);
  summary.method = result.method;
  summary.form = result.form;
  summary.order = result.model ? result.model->order() : 0;
  summary.f_min_hz = result.f_min_hz;
  summary.f_max_hz = result.f_max_hz;
  summary.metrics = result.metrics;
  summary.stages = result.seconds;
  if (summary.status != Status::failed) record.model = std::move(result.model);
  record.poles = std::move(result.poles);
  record.spectral_zeros = std::move(result.spectral_zeros);
  record.zero_directions = std::move(result.zero_directions);
  record.singular_values = std::move(result.singular_values);
  record.error_by_sample = std::move(result.error_by_sample);
  record.margin_hertz = std::move(result.margin_hertz);
  record.margin = std::move(result.margin);
  record.preview = std::move(result.preview);
}

}  // namespace phstudy
