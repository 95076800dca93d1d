#include "io/exports/parametric_export.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/exports/parametric_netlist.hpp"
#include "io/files/atomic_file.hpp"
#include "io/files/text.hpp"

namespace phstudy {

Vector parse_point(const ParametricModel& model, std::string_view text) {
  std::vector<std::string> wanted;
  for (const ParameterAxis& axis : model.axes) wanted.push_back(printable(axis.name) + "=VALUE");
  const auto refusal = [&](const std::string& cause) {
    return std::invalid_argument(
        fmt::format("--at: {}; the model needs '{}'", cause, fmt::join(wanted, ",")));
  };
  Vector point = Vector::Constant(std::ssize(model.axes), not_a_number);
  for (const std::string& piece : split(text, ',')) {
    const std::string_view entry = piece;
    const std::size_t sign = entry.rfind('=');
    if (sign == std::string_view::npos) throw refusal(quote(entry) + " has no '='");
    const std::string_view name = trimmed(entry.substr(0, sign)), value = trimmed(entry.substr(sign + 1));
    const Index k = std::ranges::find(model.axes, name, &ParameterAxis::name) - model.axes.begin();
    if (k == point.size()) throw refusal("there is no parameter " + quote(name));
    if (!std::isnan(point[k])) throw refusal(quote(name) + " is given twice");
    point[k] = parse_number(value).value_or(not_a_number);
    if (!std::isfinite(point[k])) throw refusal(quote(value) + " is not a finite number");
  }
  for (Index k = 0; k < point.size(); ++k) {
    if (std::isnan(point[k])) throw refusal(quote(model.axes[k].name) + " is missing");
  }
  return point;
}

ExportedModel exported_at(const ParametricRecord& record, const Vector& point) {
  const ParametricResult& result = record.result;
  const ParametricModel& model = *result.model;
  ExportedModel exported;
  exported.model = model.at(point);
  exported.form = model.form;
  exported.z0 = result.z0;
  exported.f_min_hz = result.f_min_hz;
  exported.f_max_hz = result.f_max_hz;
  exported.device = record.group;
  for (Index k = 0; k < point.size(); ++k)
    exported.device +=
        fmt::format("{}{}={}", exported.device.empty() ? "" : ",", model.axes[k].name, point[k]);
  exported.band = record.band;
  exported.id = exported.device + "@" + record.band;
  const std::string outside = model.range_warning(point);
  exported.status = name_of(outside.empty() ? result.status : Status::inaccurate);
  exported.message = outside.empty() ? result.message : outside;
  return exported;
}

ExportOutcome export_parametric_netlist(const ParametricRecord& record, const ExportOptions& options,
                                        const std::filesystem::path& path) {
  if (options.noise) throw std::invalid_argument("thermal noise needs one point: use --at with --noise");
  ExportOutcome outcome;
  outcome.subcircuit = subcircuit_name(options, "parametric_" + record.id);
  prepare_export_place(path, options);

  const ParametricResult& result = record.result;
  if (result.status != Status::ok)
    outcome.warnings.push_back("the model is inaccurate: " + printable(result.message));
  const std::vector<std::string> names = spice_parameter_names(*result.model);
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (const std::string& own = result.model->axes[k].name; names[k] != own)
      outcome.warnings.push_back(
          fmt::format("parameter {} is named {} in the netlist", quote(own), names[k]));
  }
  write_file_atomically(path, parametric_netlist(record, outcome.subcircuit));
  return outcome;
}

}  // namespace phstudy
