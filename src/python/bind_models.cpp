// Evaluating and exporting models, ordinary and over device parameters.
#include <fmt/format.h>

#include "io/exports/parametric_export.hpp"
#include "io/files/text.hpp"
#include "io/inputs/samples.hpp"
#include "python/binding.hpp"
#include "synthesis/model_forms.hpp"

namespace phstudy::python {
namespace {

/// The one list of the fields that ExportedModel and phstudy.Model share, apart from `form`.
template <typename Visit>
void for_each_model_field(ExportedModel& x, const Visit& visit) {
  visit("J", x.model.J);
  visit("R", x.model.R);
  visit("Q", x.model.Q);
  visit("G", x.model.G);
  visit("P", x.model.P);
  visit("S", x.model.S);
  visit("N", x.model.N);
  visit("z0", x.z0);
  visit("id", x.id);
  visit("device", x.device);
  visit("band", x.band);
  visit("status", x.status);
  visit("message", x.message);
  visit("rms_error", x.rms_error);
  visit("f_min_hz", x.f_min_hz);
  visit("f_max_hz", x.f_max_hz);
  visit("hertz", x.hertz);
  visit("dc_supplied", x.dc_supplied);
}

ComplexMatrix response_as(const ExportedModel& exported, const Vector& hertz, Parameter parameter,
                          const Vector& z0) {
  if (parameter == Parameter::S) return response(scattering_form(exported.model, exported.form, z0), hertz);
  ComplexMatrix values = response(immittance_form(exported.model), hertz);
  for (Index k = 0; parameter != exported.form && k < values.cols(); ++k)
    values.col(k) =
        convert(values.col(k).reshaped(z0.size(), z0.size()), exported.form, parameter, z0).reshaped();
  return values;
}

py::array evaluate_model(const py::handle& model, const Vector& hertz, const std::string& parameter,
                         const Vector& z0) {
  const ExportedModel exported = model_of_object(model);
  check_frequencies(hertz);
  ComplexMatrix values;
  blaming_input([&] {
    const py::gil_scoped_release others_may_run;
    validate(exported);
    if (z0.size() != exported.model.ports())
      throw std::invalid_argument("z0 must have a value for each port");
    values = response_as(exported, hertz, parameter_of_text(parameter), z0);
  });
  return sample_array(std::move(values), z0.size());
}

/// Returns the subcircuit's name and the warnings.
py::tuple export_model_object(const py::handle& model, const std::string& path,
                              const std::optional<std::string>& format_name, const py::dict& stated) {
  const auto format = format_name ? export_format_named(*format_name) : export_format_of(path);
  if (!format) {
    throw std::invalid_argument(
        fmt::format("{} names no format; state format as 'spice', 'touchstone' or 'mat'",
                    quote(format_name.value_or(path))));
  }
  ExportOptions options;
  options.force = stated["force"].cast<bool>();
  options.name = stated["name"].cast<std::string>();
  options.noise = stated["noise"].cast<bool>();
  options.hertz = stated["hertz"].cast<Vector>();
  options.parameter = parameter_of_text(stated["parameter"].cast<std::string>());
  options.z0 = stated["z0"].cast<std::vector<double>>();
  options.touchstone_version = stated["touchstone_version"].cast<int>();
  const ExportedModel exported = model_of_object(model);
  require_replaceable(path, options.force);
  ExportOutcome outcome;
  {
    const py::gil_scoped_release others_may_run;
    outcome = export_model(exported, *format, options, path);
  }
  return py::make_tuple(outcome.subcircuit, outcome.warnings);
}

py::dict parametric_fields(const ParametricRecord& record) {
  const ParametricResult& result = record.result;
  py::list devices;
  for (const KnownDevice& device : result.devices)
    devices.append(
        py::make_tuple(text_object(device.name), device.point, device.rms_error, device.left_out_error));
  py::dict fields(py::arg("status") = name_of(result.status),
                  py::arg("message") = text_object(result.message), py::arg("diagnosis") = result.diagnosis,
                  py::arg("devices") = devices,
                  py::arg("metrics") = number_fields(result.metrics, parametric_metric_fields),
                  py::arg("model") = py::none());
  if (!result.model) return fields;
  py::dict ranges;
  for (const ParameterAxis& axis : result.model->axes)
    ranges[text_object(axis.name)] = py::make_tuple(axis.low, axis.high);
  fields["model"] =
      py::dict(py::arg("ranges") = ranges, py::arg("order") = result.model->order(),
               py::arg("degree") = result.model->degree(), py::arg("ports") = result.model->ports);
  return fields;
}

const ParametricModel& model_of_record(const ParametricRecord& record) {
  if (!record.result.model) throw std::invalid_argument("the fit failed, and has no model");
  return *record.result.model;
}

}  // namespace

py::dict model_fields(ExportedModel exported) {
  py::dict fields(py::arg("form") = name_of(exported.form));
  for_each_model_field(exported, [&]<typename Value>(const char* name, Value& value) {
    if constexpr (std::is_same_v<Value, std::string>) {
      fields[name] = text_object(value);
    } else {
      fields[name] = py::cast(std::move(value));
    }
  });
  return fields;
}

ExportedModel model_of_object(const py::handle& model) {
  ExportedModel exported;
  exported.form = parameter_of_text(model.attr("form").cast<std::string>());
  if (exported.form == Parameter::S) throw std::invalid_argument("a model's form must be Z or Y");
  for_each_model_field(exported, [&]<typename Value>(const char* name, Value& value) {
    value = model.attr(name).cast<Value>();
  });
  return exported;
}

void require_replaceable(const std::filesystem::path& path, bool force) {
  try {
    if (!force) require_replaceable_export(path);
  } catch (const std::runtime_error&) {
    const std::string message =
        printable(path.string()) + " exists and was not written by an export; pass force=True to replace it";
    PyErr_SetString(PyExc_FileExistsError, message.c_str());
    throw py::error_already_set();
  }
}

void bind_models(py::module_& module) {
  module.def("response", evaluate_model);
  module.def("export", export_model_object);
  py::class_<ParametricRecord>(module, "ParametricRecord")
      .def("fields", parametric_fields)
      .def("at",
           [](const ParametricRecord& record, const Vector& point) {
             const ParametricModel& model = model_of_record(record);
             py::dict fields = model_fields(exported_at(record, point));
             return py::make_tuple(fields, model.range_warning(point));
           })
      .def("export",
           [](const ParametricRecord& record, const std::string& path, const std::string& name, bool force) {
             model_of_record(record);
             require_replaceable(path, force);
             ExportOptions options;
             options.name = name;
             options.force = force;
             const ExportOutcome outcome = export_parametric_netlist(record, options, path);
             return py::make_tuple(outcome.subcircuit, outcome.warnings);
           });
}

}  // namespace phstudy::python
