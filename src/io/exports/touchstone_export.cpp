#include "io/exports/touchstone_export.hpp"

#include <fmt/format.h>

#include "io/inputs/samples.hpp"
#include "io/inputs/touchstone/touchstone.hpp"
#include "synthesis/passive_samples.hpp"

namespace phstudy {
namespace {

TouchstoneVersion version_to_write(const std::filesystem::path& path, const Vector& z0, int stated) {
  const auto named_ports = ports_in_extension(path.extension().string());
  if (named_ports && *named_ports != z0.size()) {
    throw std::invalid_argument(fmt::format("{}: the model is a {}-port; name the file *.s{}p or *.ts",
                                            path.string(), z0.size(), z0.size()));
  }
  if (stated < 0 || stated > 2) throw std::invalid_argument("the Touchstone version must be 1 or 2");
  // Version 1 is read by more programs, but holds one reference, and its port count only in the file's name.
  const bool fits_one = named_ports && z0.minCoeff() == z0.maxCoeff();
  return (stated == 0 ? fits_one : stated == 1) ? TouchstoneVersion::one : TouchstoneVersion::two;
}

Vector frequencies_to_write(const ExportedModel& exported, const ExportOptions& options) {
  if (options.hertz.size() > 0) return options.hertz;
  if (exported.hertz.size() > 0) return exported.hertz;
  return Vector::LinSpaced(1001, exported.f_min_hz, exported.f_max_hz);
}

void require_reads_back(std::string_view text, const FrequencyResponse& meant) {
  std::vector<std::string> remarks;
  const FrequencyResponse found = read_touchstone(text, meant.ports(), {}, remarks);
  bool agrees = found.parameter == meant.parameter && found.ports() == meant.ports() &&
                found.z0 == meant.z0 && found.samples() == meant.samples() && found.hertz == meant.hertz;
  for (Index k = 0; agrees && k < meant.samples(); ++k) {
    // Version 1 scales Z and Y, which rounds them.
    agrees = (found.sample(k) - meant.sample(k)).norm() <= 4.0 * rounding_unit * meant.sample(k).norm() &&
             is_passive_sample(found.sample(k), found.parameter);
  }
  if (!agrees)
    throw std::runtime_error("the Touchstone file does not read back as the model's passive samples");
}

}  // namespace

std::string touchstone_export_text(const ExportedModel& exported, const ExportOptions& options,
                                   const std::filesystem::path& path, std::vector<std::string>& warnings) {
  const Vector z0 =
      options.z0.empty() ? exported.z0 : reference_of_ports(options.z0, exported.z0.size(), "--z0");
  const TouchstoneVersion version = version_to_write(path, z0, options.touchstone_version);
  const Vector hertz = frequencies_to_write(exported, options);
  check_device_size(z0.size(), hertz.size());
  const CheckedSamples made = passive_samples(exported.model, exported.form, hertz, options.parameter, z0);
  judge_deviation(made.deviation, "Touchstone file", warnings);

  std::vector<std::string> head = description_of(exported);
  head.push_back(
      fmt::format("Checked as written: every sample is passive. Largest deviation found from the stored "
                  "model, in S: {:.1e}",
                  made.deviation));
  if (hertz[0] < exported.f_min_hz * (1.0 - 1e-9) ||
      hertz[hertz.size() - 1] > exported.f_max_hz * (1.0 + 1e-9))
    head.emplace_back("Samples outside the fitted band are extrapolated");
  std::string text = touchstone_text(made.response, version, head);
  require_reads_back(text, made.response);
  return text;
}

}  // namespace phstudy
