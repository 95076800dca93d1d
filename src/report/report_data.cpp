#include "report/report_data.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "report/packed_curve.hpp"
#include "study/analysis/statistics.hpp"

namespace phstudy {
namespace {

using Json = nlohmann::json;

/// Five digits are more than the page shows, and a third as long as all of them. NaN becomes null.
double shortened(double value) { return std::strtod(fmt::format("{:.4e}", value).c_str(), nullptr); }

std::string script_safe(const Json& json) {
  std::string text;
  for (const char letter : json.dump(-1, ' ', false, Json::error_handler_t::replace)) {
    if (letter == '<') {
      text += "\\u003c";
    } else {
      text += letter;
    }
  }
  return text;
}

Json packed(const Vector& values, std::optional<double> unit = std::nullopt) {
  const PackedCurve curve = pack_curve(values, unit);
  return Json::array({curve.unit, curve.low, curve.high, curve.codes});
}

/// [{name, kind, values}], with null where a case lacks the parameter or setting.
void add_variables(Json& variables, std::string_view kind, DeviceParameters CaseSummary::*member,
                   std::span<const CaseSummary> cases, std::span<const std::size_t> rows) {
  std::map<std::string, Json::array_t> columns;
  for (std::size_t place = 0; place < rows.size(); ++place) {
    for (const auto& [name, value] : cases[rows[place]].*member) {
      Json::array_t& column = columns[name];
      column.resize(rows.size());
      column[place] = std::visit([](const auto& content) { return Json(content); }, value);
    }
  }
  for (auto& [name, column] : columns) {
    variables.push_back({{"name", name}, {"kind", kind}, {"values", std::move(column)}});
  }
}

Json statistics_json(std::span<const CaseSummary> cases) {
  Json tables = Json::array();
  for (const StatisticsTable& table : statistics_of(cases)) {
    Json rows = Json::array();
    for (const StatisticsRow& row : table.rows) {
      rows.push_back(
          Json::array({row.value, row.count, row.failures, row.inaccurate, shortened(row.rms_error.median),
                       shortened(row.rms_error.p95), shortened(row.rms_error.worst), row.order.median,
                       shortened(row.seconds.median)}));
    }
    tables.push_back({{"kind", table.kind}, {"name", table.name}, {"rows", std::move(rows)}});
  }
  return tables;
}

/// Each entry's magnitudes and phases: those of the data, then those of the model.
Json response_json(const Preview& preview, PlotDetail detail) {
  const auto kept = spread_indices(preview.hertz.size(), detail.points);
  Json entries = Json::array();
  const Index count = std::min({std::ssize(preview.entries), preview.data.rows(), detail.entries});
  for (Index entry = 0; entry < count; ++entry) {
    ComplexVector values = ComplexVector::Constant(2 * std::ssize(kept), not_a_number);
    values.head(std::ssize(kept)) = preview.data(entry, kept).transpose();
    if (preview.model.size() > 0) values.tail(std::ssize(kept)) = preview.model(entry, kept).transpose();
    entries.push_back({{"row", preview.entries[entry][0] + 1},
                       {"column", preview.entries[entry][1] + 1},
                       {"magnitude", packed(values.cwiseAbs())},
                       {"phase", packed(values.array().arg() * (360.0 / two_pi), 1000.0)}});
  }
  return {{"hertz", packed(preview.hertz(kept))}, {"entries", std::move(entries)}};
}

Json thinned_curve(const Vector& hertz, const Vector& values, const std::vector<Index>& kept) {
  if (hertz.size() != values.size()) return nullptr;
  return Json::array({packed(hertz(kept)), packed(values(kept))});
}

/// One of each conjugate pair, over 2 pi.
Json upper_half_plane(const ComplexVector& points) {
  std::vector<Index> kept;
  for (Index k = 0; k < points.size(); ++k) {
    if (points[k].imag() >= 0.0) kept.push_back(k);
  }
  const ComplexVector hertz = points(kept) / two_pi;
  return Json::array({packed(hertz.real()), packed(hertz.imag())});
}

}  // namespace

std::string study_json(const StudyInfo& info, std::span<const CaseSummary> cases,
                       std::span<const std::size_t> rows) {
  Json table = Json::array(), variables = Json::array();
  for (const std::size_t row : rows) {
    const CaseSummary& one = cases[row];
    table.push_back(Json::array({one.id, one.device, one.band, name_of(one.status), one.diagnosis,
                                 one.message, name_of(one.parameter), one.ports, one.order,
                                 shortened(one.metrics.rms_error), shortened(one.metrics.max_error),
                                 shortened(one.metrics.passivity_margin), shortened(one.seconds)}));
  }
  add_variables(variables, "setting", &CaseSummary::swept, cases, rows);
  add_variables(variables, "parameter", &CaseSummary::parameters, cases, rows);
  return script_safe(
      {{"name", info.name},
       {"version", info.version},
       {"seed", std::to_string(info.seed)},
       {"yaml", info.resolved_yaml},
       {"planned", info.planned_cases},
       {"complete", info.complete},
       {"columns", Json::array({"id", "device", "band", "status", "diagnosis", "message", "parameter",
                                "ports", "order", "rms", "max", "margin", "seconds"})},
       {"cases", std::move(table)},
       {"variables", std::move(variables)},
       {"statistics", statistics_json(cases)}});
}

std::string case_json(const CaseRecord& record, PlotDetail detail) {
  const CaseSummary& summary = record.summary;
  Json figures = Json::array();
  const auto add_figures = [&](const auto& fields, const auto& owner) {
    for (const auto& field : fields) {
      const double value = owner.*field.member;
      if (std::isfinite(value)) figures.push_back(Json::array({field.name, shortened(value)}));
    }
  };
  add_figures(metric_fields, summary.metrics);
  add_figures(stage_fields, summary.stages);

  const Index shown = std::min(record.singular_values.size(), std::max(detail.points, 2 * summary.order));
  return script_safe({{"method", summary.method == Method::exact ? "exact" : "robust"},
                      {"form", name_of(summary.form)},
                      {"samples", summary.samples},
                      {"band", Json::array({summary.f_min_hz, summary.f_max_hz})},
                      {"figures", std::move(figures)},
                      {"response", response_json(record.preview, detail)},
                      {"error", thinned_curve(record.hertz, record.error_by_sample,
                                              peak_indices(record.error_by_sample, detail.points))},
                      {"margin", thinned_curve(record.margin_hertz, record.margin,
                                               peak_indices(-record.margin, detail.points))},
                      {"singular", packed(record.singular_values.head(shown))},
                      {"poles", upper_half_plane(record.poles)},
                      {"zeros", upper_half_plane(record.spectral_zeros)}});
}

}  // namespace phstudy
