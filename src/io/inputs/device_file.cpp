#include "io/inputs/device_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/inputs/input_options.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy {
namespace {

std::string shape_text(const hdf5::Dataset& dataset) {
  return fmt::format("({})", fmt::join(dataset.shape(), ", "));
}

/// MATLAB has no arrays of one dimension, so rows and columns count as vectors.
bool is_vector(const hdf5::Dataset& dataset) {
  return std::count_if(dataset.shape().begin(), dataset.shape().end(), [](Index n) { return n != 1; }) <= 1;
}

template <typename Values>
std::span<typename Values::Scalar> elements_of(Values& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}

/// NumPy keeps real quantities in complex arrays, so those are taken if their imaginary part is zero.
Vector read_real_values(const hdf5::Dataset& dataset) {
  dataset.require_readable();
  if (dataset.kind() != hdf5::Kind::complex) {
    Vector values(dataset.size());
    dataset.read(elements_of(values));
    return values;
  }
  ComplexVector values(dataset.size());
  dataset.read(elements_of(values));
  if ((values.imag().array() != 0.0).any()) dataset.fail("it must be real, but has imaginary parts");
  return values.real();
}

Parameter read_parameter_kind(const hdf5::Group& device) {
  if (!device.has_attribute("parameter")) device.fail("the attribute 'parameter' (S, Z or Y) is missing");
  const std::string text = device.string_attribute("parameter");
  if (const auto parameter = parameter_named(trimmed(text))) return *parameter;
  device.fail(fmt::format("the attribute 'parameter' is {}; it must be S, Z or Y", quote(text)));
}

Vector read_hertz(const hdf5::Dataset& frequency) {
  if (!frequency.has_attribute("unit")) frequency.fail("the attribute 'unit' (Hz or rad/s) is missing");
  const std::string unit = frequency.string_attribute("unit");
  const auto factor = hertz_per(trimmed(unit));
  if (!factor) {
    frequency.fail(fmt::format("the unit is {}; it must be Hz, kHz, MHz, GHz, THz or rad/s", quote(unit)));
  }
  Vector hertz = read_real_values(frequency) * *factor;
  check_frequencies(hertz);
  return hertz;
}

Index count_ports(const hdf5::Dataset& response, Index samples) {
  const hdf5::Shape& shape = response.shape();
  if (is_vector(response) && response.size() == samples) return 1;
  if (shape.size() == 3 && shape[0] == samples && shape[1] == shape[2] && shape[1] > 0) return shape[1];
  if (shape.size() == 3 && shape[0] == samples && shape[1] != shape[2]) {
    response.fail(fmt::format("its shape is {}, but the matrices must be square", shape_text(response)));
  }
  const bool reversed = shape.size() == 3 && shape[2] == samples && shape[0] == shape[1];
  response.fail(fmt::format("its shape is {}, but {} frequencies need ({}, ports, ports){}",
                            shape_text(response), samples, samples,
                            reversed ? "; reverse the order of its dimensions" : ""));
}

Vector read_reference(const hdf5::Group& device, Index ports, Index samples) {
  if (!device.has("z0")) {
    return Vector::Constant(ports, device.has_attribute("z0") ? device.real_attribute("z0") : 50.0);
  }
  const hdf5::Dataset z0 = device.dataset("z0");
  if (z0.size() == 1) return Vector::Constant(ports, read_real_values(z0)[0]);
  if (is_vector(z0) && z0.size() == ports) return read_real_values(z0);
  // scikit-rf repeats it for every frequency.
  if (z0.shape() != hdf5::Shape{samples, ports}) {
    z0.fail(fmt::format("its shape is {}, but the response has {} ports", shape_text(z0), ports));
  }
  const Vector all = read_real_values(z0);
  for (Index k = ports; k < all.size(); ++k) {
    if (all[k] != all[k % ports]) z0.fail("it varies with frequency; it must be one value for each port");
  }
  return all.head(ports);
}

Matrix read_feedthrough(const hdf5::Dataset& feedthrough, Index ports) {
  if (feedthrough.shape() != hdf5::Shape{ports, ports} && (ports != 1 || feedthrough.size() != 1)) {
    feedthrough.fail(
        fmt::format("its shape is {}, but the response has {} ports", shape_text(feedthrough), ports));
  }
  const Vector rows = read_real_values(feedthrough);
  return Eigen::Map<const Matrix>(rows.data(), ports, ports).transpose();
}

DeviceParameters read_device_parameters(const hdf5::Group& group, std::vector<std::string>& warnings) {
  const auto names = group.attribute_names();
  if (names.size() > limits::parameters_per_device) {
    group.fail(
        fmt::format("{} parameters are above the limit of {}", names.size(), limits::parameters_per_device));
  }
  DeviceParameters parameters;
  for (const std::string& name : names) {
    auto value = group.attribute(name);
    if (!value) {
      warnings.push_back(
          fmt::format("the parameter {} is not one number or string, and is left out", quote(name)));
      continue;
    }
    if (auto* text = std::get_if<std::string>(&*value)) *text = printable(*text);
    parameters[printable(name)] = std::move(*value);
  }
  return parameters;
}

/// A name with '/' makes nested groups.
void refuse_nested_device(const hdf5::Group& device) {
  if (device.has("frequency") || device.has("response")) return;
  for (const std::string& child : device.names()) {
    if (child != "parameters" && device.has_group(child)) {
      device.fail(
          fmt::format("it holds the group {} and no samples; a device name cannot hold a '/'", quote(child)));
    }
  }
}

FrequencyResponse read_response(const hdf5::Group& device) {
  refuse_nested_device(device);
  const hdf5::Dataset frequency = device.dataset("frequency"), values = device.dataset("response");
  if (!is_vector(frequency)) {
    frequency.fail(fmt::format("its shape is {}, but it must be a vector", shape_text(frequency)));
  }
  const Index samples = frequency.size();
  if (samples == 0) frequency.fail("there are no samples");
  const Index ports = count_ports(values, samples);
  check_device_size(ports, samples);
  values.require_readable();

  FrequencyResponse response;
  response.parameter = read_parameter_kind(device);
  response.hertz = read_hertz(frequency);
  response.z0 = read_reference(device, ports, samples);
  if (device.has("feedthrough"))
    response.feedthrough = read_feedthrough(device.dataset("feedthrough"), ports);
  response.values.resize(ports * ports, samples);
  values.read(elements_of(response.values));
  transpose_samples(response);
  return response;
}

hdf5::Group open_devices(const hdf5::File& file) {
  if (!file.has("devices")) {
    file.fail(file.has("cases") ? "it is a results file, not a device file"
                                : "it is not a device file: the group /devices is missing");
  }
  return file.group("devices");
}

}  // namespace

DeviceFileReader::DeviceFileReader(const std::filesystem::path& path)
    : path_(path), file_(hdf5::File::open(path)), devices_(open_devices(file_)) {}

std::vector<std::string> DeviceFileReader::names() const {
  if (const std::size_t count = devices_.size(); count > limits::devices_per_file) {
    devices_.fail(fmt::format("{} devices are above the limit of {}", count, limits::devices_per_file));
  }
  return devices_.names();
}

Device DeviceFileReader::read(const std::string& name, std::vector<std::string>* warnings) const {
  const std::string place = printable(fmt::format("{}: /devices/{}: ", path_.string(), name));
  std::vector<std::string> remarks;
  Device device{name, {}, {}};
  try {
    check_device_name(name);
    const hdf5::Group group = devices_.group(name);
    device.response = read_response(group);
    tidy_samples(device.response, remarks);
    if (group.has("parameters"))
      device.parameters = read_device_parameters(group.group("parameters"), remarks);
  } catch (const std::invalid_argument& error) {
    throw hdf5::Error(place + error.what());
  } catch (const std::bad_alloc&) {
    throw hdf5::Error(place + "there is not enough memory to read it");
  }
  if (warnings != nullptr) {
    for (const std::string& remark : remarks) warnings->push_back(place + remark);
  }
  return device;
}

DeviceFileWriter::DeviceFileWriter(const std::filesystem::path& path)
    : place_(path),
      file_(hdf5::File::create(place_.temporary(), path)),
      devices_(file_.create_group("devices")) {}

void DeviceFileWriter::add(Device device) {
  const Index ports = device.response.ports(), samples = device.response.samples();
  try {
    check_device_name(device.name);
    check_device_size(ports, samples);
    validate(device.response);
  } catch (const std::invalid_argument& error) {
    devices_.fail(fmt::format("cannot write {}: {}", quote(device.name), error.what()));
  }
  if (devices_.has(device.name)) devices_.fail(fmt::format("two devices are named {}", quote(device.name)));

  FrequencyResponse& by_rows = device.response;
  transpose_samples(by_rows);
  const hdf5::Group group = devices_.create_group(device.name);
  group.set_attribute("parameter", name_of(by_rows.parameter));
  group.write_vector("frequency", by_rows.hertz).set_attribute("unit", "Hz");
  group.write_array("response", {samples, ports, ports}, by_rows.values.data());
  group.write_vector("z0", by_rows.z0);
  if (by_rows.feedthrough) group.write_matrix("feedthrough", *by_rows.feedthrough);
  if (device.parameters.empty()) return;
  const hdf5::Group parameters = group.create_group("parameters");
  for (const auto& parameter : device.parameters) {
    std::visit([&](const auto& value) { parameters.set_attribute(parameter.first, value); },
               parameter.second);
  }
}

void DeviceFileWriter::mark(std::string_view command) { file_.set_attribute("command", command); }

void DeviceFileWriter::commit() {
  file_.close();
  place_.commit();
}

bool is_marked_device_file(const std::filesystem::path& path, std::string_view command) {
  try {
    return is_device_file(path) && hdf5::File::open(path).string_attribute("command") == command;
  } catch (const hdf5::Error&) {
    return false;
  }
}

bool is_device_file(const std::filesystem::path& path) {
  try {
    const auto file = hdf5::File::open(path);
    return file.size() == 1 && file.has_group("devices");
  } catch (const hdf5::Error&) {
    return false;
  }
}

}  // namespace phstudy
