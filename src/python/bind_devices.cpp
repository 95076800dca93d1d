// Samples, between NumPy's arrays, input files and FrequencyResponse.
#include <fmt/format.h>

#include "io/files/text.hpp"
#include "io/inputs/inputs.hpp"
#include "io/inputs/measurement.hpp"
#include "io/inputs/samples.hpp"
#include "python/binding.hpp"

namespace phstudy::python {
namespace {

py::dict device_fields(Device device) {
  FrequencyResponse& response = device.response;
  const Index ports = response.ports();
  return py::dict(py::arg("hertz") = response.hertz,
                  py::arg("values") = sample_array(std::move(response.values), ports),
                  py::arg("parameter") = name_of(response.parameter), py::arg("z0") = response.z0,
                  py::arg("feedthrough") = response.feedthrough, py::arg("name") = text_object(device.name),
                  py::arg("parameters") = device.parameters);
}

/// The fields of each device, and the warnings.
py::tuple read_device_fields(const std::filesystem::path& path, const InputOptions& options) {
  std::vector<DeviceListing> listings;
  for (const auto& file : std::filesystem::is_directory(path) ? device_files_in(path) : std::vector{path}) {
    visit_devices(file, options, 0, 1, [&](DeviceListing&& listing, const FrequencyResponse*) {
      listings.push_back(std::move(listing));
    });
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
  std::vector<std::string> warnings = complete_listings(listings, options);
  DeviceLoader loader(options);
  py::list devices;
  for (const DeviceListing& listing : listings) {
    devices.append(device_fields(loader.load(listing)));
    warnings.insert(warnings.end(), listing.warnings.begin(), listing.warnings.end());
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
  return py::make_tuple(devices, warnings);
}

}  // namespace

py::str text_object(std::string_view text) {
  return py::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace");
}

Parameter parameter_of_text(const std::string& text) {
  if (const auto parameter = parameter_named(text)) return *parameter;
  throw std::invalid_argument(fmt::format("parameter is {}; it must be S, Z or Y", quote(text)));
}

InputOptions input_options_of(const std::map<std::string, std::string>& stated) {
  InputOptions options;
  for (const auto& [key, text] : stated) set_input_option(options, key, text);
  return options;
}

py::array sample_array(ComplexMatrix values, Index ports) {
  const Index samples = values.cols();
  // Transposed, it runs through the samples, then the columns, then the rows.
  return py::cast(std::move(values)).attr("T").attr("reshape")(samples, ports, ports).attr("swapaxes")(1, 2);
}

FrequencyResponse response_of_device(const py::handle& device, const InputOptions& options,
                                     std::vector<std::string>& warnings, std::string& remark) {
  FrequencyResponse response{parameter_of_text(device.attr("parameter").cast<std::string>()),
                             device.attr("hertz").cast<Vector>(),
                             {},
                             device.attr("z0").cast<Vector>(),
                             device.attr("feedthrough").cast<std::optional<Matrix>>()};
  const auto array = device.attr("values").cast<py::array_t<Complex>>();
  const auto values = array.unchecked<3>();
  const Index ports = response.ports(), samples = response.samples();
  if (values.shape(0) != samples || values.shape(1) != ports || values.shape(2) != ports)
    throw std::invalid_argument("the shapes of hertz, values and z0 do not agree");
  check_device_size(ports, samples);
  response.values.resize(ports * ports, samples);
  for (Index k = 0; k < samples; ++k) {
    for (Index entry = 0; entry < ports * ports; ++entry)
      response.values(entry, k) = values(k, entry % ports, entry / ports);
  }
  tidy_samples(response, warnings);
  remark = account_for_measurement(response, options, warnings);
  return response;
}

void bind_devices(py::module_& module) {
  module.def("read_devices", [](const std::string& path, const std::map<std::string, std::string>& options) {
    return blaming_input([&] { return read_device_fields(path, input_options_of(options)); });
  });
}

}  // namespace phstudy::python
