#include "io/exports/exported_model.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/results/case_record.hpp"
#include "model/band.hpp"
#include "synthesis/model_forms.hpp"

namespace phstudy {
namespace {

/// Another program may have written the matrices, or Q have been divided out, so symmetry is only asked for
/// to rounding.
void require_port_hamiltonian(PhModel model) {
  const auto mirror = [](Matrix& matrix, double sign, double size) {
    Matrix mirrored = 0.5 * (matrix + sign * matrix.transpose());
    // Anything further off is left for check_structure to name.
    if ((mirrored - matrix).norm() <= 1e-12 * size) matrix = std::move(mirrored);
  };
  model = with_unit_energy(std::move(model));
  const double states = model.J.norm() + model.R.norm(), ports = model.N.norm() + model.S.norm();
  mirror(model.J, -1.0, states);
  mirror(model.R, 1.0, states);
  mirror(model.N, -1.0, ports);
  mirror(model.S, 1.0, ports);
  const Grid alone;
  check_structure({{alone, model.J}, {alone, model.R}, model.G, model.P, model.S, model.N});
}

}  // namespace

ExportedModel exported_case(CaseRecord record) {
  const CaseSummary& summary = record.summary;
  if (!record.model)
    throw std::runtime_error(fmt::format("{} has no model: {}", summary.id, summary.message));
  const SampleRange band = Band{{}, summary.f_min_hz, summary.f_max_hz}.select(record.hertz);
  const bool supplied = !std::isnan(summary.metrics.dc_value_error);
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
          .dc_supplied = supplied,
          .dc_error = supplied ? summary.metrics.dc_value_error : summary.metrics.dc_error};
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
  try {
    require_port_hamiltonian(model);
  } catch (const NumericalError& fault) {
    throw std::runtime_error(
        fmt::format("the stored matrices are not those of a passive model: {}", fault.what()));
  }
}

std::vector<std::string> description_of(const ExportedModel& exported) {
  const std::string origin =
      std::isnan(exported.rms_error)
          ? fmt::format("for {:g} to {:g} Hz, not compared with data", exported.f_min_hz, exported.f_max_hz)
          : fmt::format("fitted from {:g} to {:g} Hz with RMS error {:.3g}", exported.f_min_hz,
                        exported.f_max_hz, exported.rms_error);
  std::vector<std::string> lines{
      fmt::format("{}, version {}", export_mark, PHSTUDY_VERSION), "Case " + exported.id,
      fmt::format("Passive {}-port of order {}, {}", exported.model.ports(), exported.model.order(), origin),
      "Status " + exported.status};
  if (!exported.message.empty()) lines.back() += ": " + exported.message;
  return lines;
}

void judge_deviation(double deviation, std::string_view what, std::vector<std::string>& warnings) {
  if (!(deviation <= 1e-3)) {
    throw std::runtime_error(fmt::format(
        "the model is too ill-conditioned for a {}, whose S would be off by {:.1e}", what, deviation));
  }
  if (deviation > 1e-6)
    warnings.push_back(
        fmt::format("the model is ill-conditioned; the {}'s S is off by up to {:.1e}", what, deviation));
}

}  // namespace phstudy
