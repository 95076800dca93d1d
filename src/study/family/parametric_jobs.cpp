#include "study/family/parametric_jobs.hpp"

#include <fmt/format.h>

#include "io/files/checksum.hpp"
#include "io/files/text.hpp"
#include "study/config/fit_keys.hpp"
#include "study/plan/numerics_digest.hpp"

namespace phstudy {
namespace {

/// "name=value,name=value". Sets `fault` if the device lacks one.
std::string group_label_of(const DeviceListing& device, const std::vector<std::string>& group_by,
                           std::string& fault) {
  std::string label;
  for (const std::string& name : group_by) {
    label += fmt::format("{}{}=", label.empty() ? "" : ",", name);
    if (const auto found = device.parameters.find(name); found != device.parameters.end()) {
      label += std::visit([](const auto& value) { return fmt::format("{}", value); }, found->second);
    } else {
      fault = fmt::format("device {} has no value for parameter {}, by which the devices are grouped",
                          quote(device.name), quote(name));
    }
  }
  return label;
}

std::uint64_t parametric_fingerprint(const Study& study, const ParametricJob& job) {
  const StudyBand& band = study.bands[job.band];
  const ParametricSettings settings = parametric_settings(study, band);
  std::uint64_t sum = checksum_of(std::string(numerics_digest), job.id, band.band.from_hz, band.band.to_hz,
                                  settings_checksum(settings.fit), settings.degree, study.parametric->over,
                                  job.passed_over, job.fault);
  for (const ScannedDevice& device : job.devices)
    sum += checksum_of(device.listing.name, device.listing.fingerprint, device.listing.parameters);
  return sum;
}

}  // namespace

std::vector<ParametricJob> parametric_jobs(const Plan& plan) {
  const Study& study = plan.study();
  std::map<std::string, ParametricJob> by_id;
  for (std::size_t index = 0; index < plan.size(); ++index) {
    if (plan.at(index).variant != 0) continue;
    const std::uint32_t band = plan.at(index).band;
    ScannedDevice device = plan.device(index);
    std::string fault;
    const std::string group = group_label_of(device.listing, study.parametric->group_by, fault);
    const bool usable = plan.likely_samples(index) > 0;
    // A file that cannot be read may not have told its parameters either, and is then in no group.
    if (!usable && !fault.empty()) continue;
    const std::string id = study.bands[band].band.name + (group.empty() ? "" : ",") + group;
    ParametricJob& job = by_id[id];
    job.id = id;
    job.group = group;
    job.band = band;
    if (job.fault.empty()) job.fault = fault;
    if (usable) {
      job.devices.push_back(std::move(device));
    } else {
      job.passed_over.push_back(device.listing.name);
    }
  }
  std::vector<ParametricJob> jobs;
  for (auto& entry : by_id) {
    entry.second.fingerprint = parametric_fingerprint(study, entry.second);
    jobs.push_back(std::move(entry.second));
  }
  return jobs;
}

ParametricSettings parametric_settings(const Study& study, const StudyBand& band) {
  const ParametricRequest& request = *study.parametric;
  const Variant first = band.fit.at(0);
  FitSettings fit = first.settings;
  if (first.swept.contains("order")) fit.order.reset();
  for (std::size_t k = 1; first.swept.contains("target_error") && static_cast<double>(k) < band.fit.size();
       ++k) {
    if (const auto target = band.fit.at(k).settings.target_error)
      fit.target_error = std::min(*target, fit.target_error.value_or(infinity));
  }
  if (request.order) fit.order = request.order;
  if (request.target_error) fit.target_error = request.target_error;
  return {fit, request.degree};
}

}  // namespace phstudy
