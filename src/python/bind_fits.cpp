// The fits. They run without the GIL, and take it back only to see to signals and to report progress.
#include <chrono>

#include "identify/parametric/parametric_fit.hpp"
#include "io/results/fill_record.hpp"
#include "io/results/parametric_record.hpp"
#include "python/binding.hpp"
#include "study/config/sweep.hpp"

namespace phstudy::python {
namespace {

/// `value` is made of dicts, lists and strings, so that a study file's rules and messages apply to it.
YamlValue yaml_of_object(const py::handle& value, const std::string& origin) {
  if (py::isinstance<py::dict>(value)) {
    std::vector<std::pair<std::string, YamlValue>> entries;
    for (const auto& entry : value.cast<py::dict>()) {
      const auto key = entry.first.cast<std::string>();
      entries.emplace_back(key, yaml_of_object(entry.second, origin.empty() ? key : origin + "." + key));
    }
    return YamlValue::map(std::move(entries), origin);
  }
  if (!py::isinstance<py::list>(value)) return YamlValue::scalar(value.cast<std::string>(), origin);
  std::vector<YamlValue> items;
  for (const py::handle item : value) items.push_back(yaml_of_object(item, origin));
  return YamlValue::list(std::move(items));
}

/// What both fits are asked, from a phstudy._request.Request.
struct FitRequest {
  FitSettings settings;
  Band band;
  InputOptions options;
  double time_limit = infinity;
  py::object progress;

  explicit FitRequest(const py::handle& request)
      : options(input_options_of(request.attr("options").cast<std::map<std::string, std::string>>())),
        time_limit(request.attr("time_limit").cast<double>()),
        progress(request.attr("progress")) {
    blaming_input([&] {
      Sweep sweep;
      sweep.read(yaml_of_object(request.attr("settings"), ""));
      if (sweep.size() > 1.0)
        throw std::invalid_argument("each setting takes one value; loop over them to sweep it");
      settings = sweep.at(0).settings;
      read_frequency_range(yaml_of_object(request.attr("band"), "band"), band.from_hz, band.to_hz);
    });
    if (band.from_hz > 0.0 || band.to_hz < infinity) band.name = "band";
  }
};

/// Calls `fit` with a context. An exception of a signal handler or of the progress function stops the fit,
/// and is then raised.
template <typename Fit>
auto run_interruptibly(const FitRequest& request, const Fit& fit) {
  // Taking the GIL may mean waiting for another thread, so it is not taken at every poll.
  static constexpr std::chrono::milliseconds between_looks(50);
  std::exception_ptr raised;
  const auto with_gil = [&](const auto& action) {
    const py::gil_scoped_acquire gil;
    try {
      if (!raised) action();
    } catch (const py::error_already_set&) {
      raised = std::current_exception();
    }
  };
  auto last_look = std::chrono::steady_clock::now();
  FitContext context;
  context.time_limit = request.time_limit;
  context.should_stop = [&] {
    if (std::chrono::steady_clock::now() - last_look > between_looks) {
      with_gil([] {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      });
      last_look = std::chrono::steady_clock::now();
    }
    return static_cast<bool>(raised);
  };
  if (!request.progress.is_none()) {
    context.on_progress = [&](const FitProgress& now) {
      with_gil([&] { request.progress(now.stage, now.order, now.error); });
    };
  }
  decltype(fit(context)) result;
  try {
    const py::gil_scoped_release others_may_run;
    result = fit(context);
  } catch (const Interrupted&) {
    if (!raised) throw;
  }
  if (raised) std::rethrow_exception(raised);
  return result;
}

void warn_in_python(const py::handle& request, const std::vector<std::string>& warnings) {
  request.attr("warn")(warnings);
}

py::dict fit_device_object(const py::handle& device, const py::handle& request_object) {
  const FitRequest request(request_object);
  std::vector<std::string> warnings;
  std::string remark;
  FrequencyResponse data = response_of_device(device, request.options, warnings, remark);
  warn_in_python(request_object, warnings);

  CaseRecord record;
  record.z0 = data.z0;
  record.hertz = data.hertz;
  FitResult result = run_interruptibly(request, [&](const FitContext& context) {
    return fit(std::move(data), request.settings, request.band, context);
  });
  if (result.diagnosis == "input") throw std::invalid_argument(result.message);

  CaseSummary& summary = record.summary;
  summary.device = device.attr("name").cast<std::string>();
  summary.band = request.band.name;
  summary.id = summary.device + "@" + summary.band;
  fill_record(record, std::move(result));
  if (!remark.empty()) summary.message = summary.message.empty() ? remark : remark + "; " + summary.message;
  py::dict fields = result_fields(std::move(record));
  if (!fields["model"].is_none()) fields["model"]["dc_supplied"] = !request.settings.dc_value.empty();
  return fields;
}

ParametricRecord fit_family_objects(const py::list& objects, const std::vector<std::string>& over,
                                    std::optional<int> degree, const py::handle& request_object) {
  const FitRequest request(request_object);
  std::vector<Device> devices;
  for (const py::handle object : objects) {
    Device& device = devices.emplace_back();
    device.name = object.attr("name").cast<std::string>();
    device.parameters = object.attr("parameters").cast<DeviceParameters>();
    std::vector<std::string> warnings;
    std::string remark;
    try {
      device.response = response_of_device(object, request.options, warnings, remark);
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(device.name + ": " + error.what());
    }
    for (std::string& warning : warnings) warning.insert(0, device.name + ": ");
    warn_in_python(request_object, warnings);
  }
  ParametricRecord record;
  record.id = record.band = request.band.name;
  record.result = run_interruptibly(request, [&](const FitContext& context) {
    return fit_parametric(devices, over, {request.settings, degree}, request.band, context);
  });
  if (!record.result.model && record.result.diagnosis == "devices")
    throw std::invalid_argument(record.result.message);
  return record;
}

}  // namespace

void bind_fits(py::module_& module) {
  module.def("fit", fit_device_object);
  module.def("fit_parametric", fit_family_objects);
  module.def("fit_settings", [] {
    py::dict helps;
    for (const FitKey& key : fit_keys()) helps[text_object(key.name)] = key.help;
    return helps;
  });
}

}  // namespace phstudy::python
