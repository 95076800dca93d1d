#include "io/exports/exported_model.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/results/case_record.hpp"
#include "model/band.hpp"
#include "synthesis/model_forms.hpp"

namespace phstudy {

ExportedModel exported_case(CaseRecord record) {
  const CaseSummary& summary = record.summary;
  if (!record.model)
    throw std::runtime_error(fmt::format("{} has no model: {}", summary.id, summary.message));
  const SampleRange band = Band{{}, summary.f_min_hz, summary.f_max_hz}.select(record.hertz);
  return {.model = std::move(*record.model),
          .form = summary.form,
          .z0 = record.z0,
          .f_min_hz = summary.f_min_hz,
          .f_max_hz = summary.f_max_hz,
          .id = summary.id,
          .device = summary.device,
          .band = summary.band,
          .status = std::string(name_of(summary.status)),
          .message = summary.message,
          .rms_error = summary.metrics.rms_error,
          .hertz = record.hertz.segment(band.first, band.count),
          .dc_supplied = false};
}

void validate(const ExportedModel& exported) {
  const PhModel& model = exported.model;
  const Index n = model.order(), m = model.ports();
  const auto is = [](const Matrix& matrix, Index rows, Index columns) {
    return matrix.rows() == rows && matrix.cols() == columns && matrix.allFinite();
  };
  if (n > limits::order)
    throw std::runtime_error(fmt::format("the order {} is above the limit of {}", n, limits::order));
  if (m == 0 || !is(model.J, n, n) || !is(model.R, n, n) || !is(model.Q, n, n) || !is(model.G, n, m) ||
      !is(model.P, n, m) || !is(model.S, m, m) || !is(model.N, m, m) || !is(exported.z0, m, 1) ||
      exported.z0.minCoeff() <= 0.0) {
    throw std::runtime_error("the stored matrices are not finite, or their shapes do not agree");
  }
}

std::vector<std::string> description_of(const ExportedModel& exported) {
  std::vector<std::string> lines{
      fmt::format("{}, version {}", export_mark, PHSTUDY_VERSION), "Case " + exported.id,
      fmt::format("Passive {}-port of order {}, fitted from {:g} to {:g} Hz with RMS error {:.3g}",
                  exported.model.ports(), exported.model.order(), exported.f_min_hz, exported.f_max_hz,
                  exported.rms_error),
      "Status " + exported.status};
  if (!exported.message.empty()) lines.back() += ": " + exported.message;
  return lines;
}

FrequencyResponse sampled(const ExportedModel& exported, const Vector& hertz, Parameter parameter,
                          const Vector& z0) {
  FrequencyResponse samples{parameter, hertz, {}, z0, std::nullopt};
  samples.values = response(parameter == Parameter::S ? scattering_form(exported.model, exported.form, z0)
                                                      : immittance_form(exported.model),
                            hertz);
  for (Index k = 0; k < hertz.size(); ++k) {
    if (parameter != Parameter::S)
      samples.sample(k) = convert(samples.sample(k), exported.form, parameter, z0);
    if (!samples.sample(k).allFinite()) {
      throw std::runtime_error(
          fmt::format("{} is infinite at {:g} Hz; export another parameter, or leave that frequency out",
                      name_of(parameter), hertz[k]));
    }
  }
  return samples;
}

}  // namespace phstudy
