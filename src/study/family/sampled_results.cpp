#include "study/family/sampled_results.hpp"

#include <fmt/format.h>

#include "io/files/atomic_file.hpp"
#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/inputs/csv/csv_table.hpp"
#include "io/inputs/parameter_table.hpp"
#include "io/results/parametric_record.hpp"
#include "io/results/results_file.hpp"
#include "model/band.hpp"
#include "model/transfer_function.hpp"
#include "study/analysis/statistics.hpp"
#include "synthesis/model_forms.hpp"

namespace phstudy {
namespace {

/// The study text of such a file starts with this, by which a later command knows that it may replace it.
constexpr std::string_view sample_mark = "# Written by phstudy sample";
constexpr Index sampled_curve_points = 300, sampled_curve_entries = 16;

struct SamplePoint {
  std::string device;
  Vector values;
  /// Every column of its row.
  DeviceParameters parameters;
};

SamplePoint sample_point(const std::string& device, const ParameterTexts& cells, char decimal,
                         const ParametricModel& model) {
  SamplePoint point{device, Vector(std::ssize(model.axes)), {}};
  for (const auto& [name, text] : cells) {
    const auto number = parse_cell(text, decimal);
    point.parameters[name] =
        number && std::isfinite(*number) ? ParameterValue(*number) : ParameterValue(text);
  }
  for (Index k = 0; k < point.values.size(); ++k) {
    const std::string& name = model.axes[k].name;
    const auto found = point.parameters.find(name);
    if (found == point.parameters.end())
      throw std::invalid_argument(fmt::format("device {} has no value for {}", quote(device), quote(name)));
    if (const auto* text = std::get_if<std::string>(&found->second)) {
      throw std::invalid_argument(fmt::format("device {}: {} must be a finite number, not {}", quote(device),
                                              quote(name), quote(*text)));
    }
    point.values[k] = std::get<double>(found->second);
  }
  return point;
}

std::vector<SamplePoint> read_sample_points(const std::filesystem::path& path, const ParametricModel& model) {
  try {
    const ParameterTable table =
        read_parameter_table(read_bytes(path, limits::text_file_bytes), std::nullopt);
    if (table.rows.empty()) throw std::invalid_argument("it has no rows below its header");
    std::vector<SamplePoint> points;
    for (const auto& [device, cells] : table.rows)
      points.push_back(sample_point(device, cells, table.decimal, model));
    return points;
  } catch (const std::invalid_argument& error) {
    throw std::runtime_error(fmt::format("{}: {}", path.string(), error.what()));
  }
}

void require_replaceable_sample(const SampleRequest& request) {
  const auto& output = request.output;
  if (!std::filesystem::exists(output)) return;
  if (std::filesystem::equivalent(output, request.results) ||
      std::filesystem::equivalent(output, request.points))
    throw std::runtime_error(output.string() + ": the output is one of the inputs");
  if (request.force || std::filesystem::is_empty(output)) return;
  if (is_results_file(output) && hdf5::File::open(output).string_attribute("study").starts_with(sample_mark))
    return;
  throw std::runtime_error(
      output.string() +
      ": exists and was not written by phstudy sample; choose another name, or add --force");
}

/// The poles, the passivity margin and a preview without data, for the report.
void add_sampled_curves(CaseRecord& record) {
  const CaseSummary& summary = record.summary;
  const Index m = summary.ports;
  const Vector steps = Vector::LinSpaced(sampled_curve_points, 0.0, 1.0);
  const double low = summary.f_min_hz, high = summary.f_max_hz;
  Vector hertz = low + (high - low) * steps.array();
  if (low > 0.0 && high > 1e3 * low) hertz = low * (std::log(high / low) * steps).array().exp();

  const Grid alone;
  const TransferFunction own(on_grid(alone, immittance_form(*record.model)));
  const ComplexMatrix S = response(scattering_form(*record.model, summary.form, record.z0), hertz);
  record.poles = own.poles();
  record.margin_hertz = hertz;
  record.margin.resize(hertz.size());
  ComplexMatrix values = S;
  for (Index k = 0; k < hertz.size(); ++k) {
    const ComplexMatrix sample = S.col(k).reshaped(m, m);
    record.margin[k] = 1.0 - largest_singular_value(sample);
    values.col(k) = convert(sample, Parameter::S, summary.parameter, record.z0).reshaped();
  }
  record.summary.metrics.passivity_margin = record.margin.minCoeff();

  Preview& preview = record.preview;
  const Index entries = std::min(sampled_curve_entries, m * m);
  for (Index k = 0; k < entries; ++k)
    preview.entries.push_back({static_cast<int>(k % m), static_cast<int>(k / m)});
  preview.hertz = hertz;
  preview.model = values.topRows(entries);
  preview.data = ComplexMatrix::Constant(entries, hertz.size(), Complex(not_a_number, not_a_number));
}

CaseRecord sampled_case(const ParametricResult& fitted, const SamplePoint& point) {
  const ParametricModel& model = *fitted.model;
  CaseRecord record;
  const PhModel& there = record.model.emplace(model.at(point.values));
  const Grid alone;
  check_structure(
      {GridMatrix(alone, there.J), GridMatrix(alone, there.R), there.G, there.P, there.S, there.N});
  record.z0 = fitted.z0;

  CaseSummary& summary = record.summary;
  summary.device = point.device;
  summary.band = Band().name;
  summary.id = hdf5::escape_name(point.device) + "@" + summary.band;
  const std::string outside = model.range_warning(point.values);
  summary.status = outside.empty() ? fitted.status : Status::inaccurate;
  summary.message = outside.empty() ? fitted.message : outside;
  summary.diagnosis = outside.empty() ? fitted.diagnosis : "extrapolated";
  summary.form = model.form;
  summary.parameter = fitted.parameter;
  summary.ports = model.ports;
  summary.order = model.order();
  summary.f_min_hz = fitted.f_min_hz;
  summary.f_max_hz = fitted.f_max_hz;
  summary.parameters = point.parameters;
  add_sampled_curves(record);
  return record;
}

}  // namespace

SampleOutcome write_sampled_results(const SampleRequest& request) {
  const ParametricRecord fitted = read_parametric_model(request.results, request.model);
  const std::vector<SamplePoint> points = read_sample_points(request.points, *fitted.result.model);
  require_replaceable_sample(request);
  SampleOutcome outcome{points.size(), {}};
  if (fitted.result.status != Status::ok)
    outcome.warnings.push_back("the model is inaccurate: " + printable(fitted.result.message));

  std::error_code reported_on_writing;
  std::filesystem::create_directories(request.output.parent_path(), reported_on_writing);
  AtomicFile file(request.output);
  const std::string origin = fmt::format("{} from {}\n# {}\n", sample_mark,
                                         printable(request.results.filename().string()), describe(fitted));
  ResultsWriter writer(file.temporary(), request.output,
                       {"sample", origin, PHSTUDY_VERSION, 0, points.size(), true});
  StatisticsCollector statistics;
  for (std::size_t row = 0; row < points.size(); ++row) {
    CaseRecord record;
    try {
      record = sampled_case(fitted.result, points[row]);
    } catch (const std::exception& error) {
      throw std::runtime_error(fmt::format("{}: device {}: {}", request.points.string(),
                                           quote(points[row].device), printable(error.what())));
    }
    if (record.summary.diagnosis == "extrapolated")
      outcome.warnings.push_back(printable(points[row].device + ": " + record.summary.message));
    writer.add(record, row);
    statistics.add(record.summary);
  }
  writer.write_tables(statistics.tables());
  writer.close({});
  file.commit();
  return outcome;
}

}  // namespace phstudy
