// What is stored of a case and of a study.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "identify/fit_result.hpp"
#include "model/device.hpp"

namespace phstudy {

/// What a stored case was computed from. A later run reuses it only if both halves still agree.
struct Fingerprint {
  /// Of the program's version and numerics, the band's edges and the fit settings.
  std::uint64_t settings = 0;
  /// Of the device's samples.
  std::uint64_t data = 0;

  auto operator<=>(const Fingerprint&) const = default;
};

/// One row of the summary table.
struct CaseSummary {
  /// device@band, then ,setting=value for each swept setting.
  std::string id;
  std::string device;
  std::string band;
  Status status = Status::failed;
  std::string message;
  std::string diagnosis;
  /// exact or robust.
  Method method = Method::robust;
  /// The model's transfer function: Z or Y.
  Parameter form = Parameter::Z;
  /// What the data, and so the errors, are in.
  Parameter parameter = Parameter::S;
  Index ports = 0;
  /// In the band.
  Index samples = 0;
  /// 0 if failed.
  Index order = 0;
  /// The size of the grid that fitted it.
  Index ranks = 1;
  double f_min_hz = not_a_number;
  double f_max_hz = not_a_number;
  /// Wall time of the fit.
  double seconds = 0.0;
  Metrics metrics;
  StageSeconds stages;
  DeviceParameters parameters;
  /// The value that each swept setting has in this case.
  std::map<std::string, ParameterValue> swept;
  Fingerprint fingerprint;
  /// The limit in seconds that cut the fit short; NaN if none did.
  double time_limit = not_a_number;
};

/// One case, whole. The members mean what they do in FitResult; a failed case may have them all empty.
struct CaseRecord {
  CaseSummary summary;
  std::optional<PhModel> model;
  /// The device's reference impedances.
  Vector z0;
  ComplexVector poles, spectral_zeros;
  ComplexMatrix zero_directions;
  Vector singular_values;
  /// Every frequency of the device, in the band or not, and the error there.
  Vector hertz, error_by_sample;
  Vector margin_hertz, margin;
  Preview preview;
};

/// Where the time of the run that wrote a results file went, summed over its ranks.
struct RunTiming {
  double ranks = 0.0;
  double cases_computed = 0.0;
  double wall_seconds = 0.0;
  double fit_seconds = 0.0;
  double planning_seconds = 0.0;
  double scheduling_seconds = 0.0;
  double reading_seconds = 0.0;
  double saving_seconds = 0.0;
  double merging_seconds = 0.0;
  /// The five above, over those and `fit_seconds`.
  double overhead_share = 0.0;
  /// The same ratio in processor time, which other load on the machine disturbs less.
  double overhead_cpu_share = 0.0;
  /// The largest peak resident size of a rank.
  double peak_memory_bytes = 0.0;
};

inline constexpr auto timing_fields = std::to_array<Field<RunTiming>>({
    {"ranks", &RunTiming::ranks},
    {"cases_computed", &RunTiming::cases_computed},
    {"wall_seconds", &RunTiming::wall_seconds},
    {"fit_seconds", &RunTiming::fit_seconds},
    {"planning_seconds", &RunTiming::planning_seconds},
    {"scheduling_seconds", &RunTiming::scheduling_seconds},
    {"reading_seconds", &RunTiming::reading_seconds},
    {"saving_seconds", &RunTiming::saving_seconds},
    {"merging_seconds", &RunTiming::merging_seconds},
    {"overhead_share", &RunTiming::overhead_share},
    {"overhead_cpu_share", &RunTiming::overhead_cpu_share},
    {"peak_memory_bytes", &RunTiming::peak_memory_bytes},
});

/// What a results file says of its study.
struct StudyInfo {
  std::string name;
  /// The study file with every default filled in.
  std::string resolved_yaml;
  /// Of the program.
  std::string version;
  std::uint64_t seed = 0;
  /// The cases of the whole study, finished or not. 0 if unknown, as it is while only shards have run.
  std::uint64_t planned_cases = 0;
  /// False while the study runs, and after it was interrupted.
  bool complete = false;
};

/// The median, 95th percentile and largest of a quantity; NaN where there is none.
struct Spread {
  double median = not_a_number;
  double p95 = not_a_number;
  double worst = not_a_number;
};

/// The cases that share one value. Errors and orders are over those that have a model.
struct StatisticsRow {
  std::string value;
  Index count = 0;
  Index failures = 0;
  Index inaccurate = 0;
  Spread rms_error, order, seconds;
};

struct StatisticsTable {
  /// all, band, setting or parameter.
  std::string kind;
  /// Of the setting or device parameter; empty for the other kinds.
  std::string name;
  std::vector<StatisticsRow> rows;
};

}  // namespace phstudy
