#include "report/study_json.hpp"

#include "report/answers_json.hpp"
#include "study/analysis/statistics.hpp"

namespace phstudy {
namespace {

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
          Json::array({row.value, row.count, row.failures, row.inaccurate, short_number(row.rms_error.median),
                       short_number(row.rms_error.p95), short_number(row.rms_error.worst), row.order.median,
                       short_number(row.seconds.median)}));
    }
    tables.push_back({{"kind", table.kind}, {"name", table.name}, {"rows", std::move(rows)}});
  }
  return tables;
}

/// Each term has the part of K above the diagonal, column by column, and the whole of L.
Json parametric_json(const ParametricRecord& record) {
  constexpr double step = 1e-9;
  const ParametricResult& result = record.result;
  Json json{{"id", record.id},
            {"band", record.band},
            {"status", name_of(result.status)},
            {"message", result.message}};
  if (!result.model) return json;
  const ParametricModel& model = *result.model;
  for (const ParameterAxis& axis : model.axes) {
    json["axes"].push_back(
        {{"name", axis.name}, {"low", axis.low}, {"high", axis.high}, {"logarithmic", axis.logarithmic}});
  }
  const Index size = model.order() + model.ports;
  for (std::size_t k = 0; k < model.terms.size(); ++k) {
    Vector upper(size * (size - 1) / 2);
    for (Index column = 1; column < size; ++column)
      upper.segment(column * (column - 1) / 2, column) = model.K[k].col(column).head(column);
    json["terms"].push_back({{"degrees", model.terms[k]},
                             {"K", packed_json(upper, step)},
                             {"L", packed_json(model.L[k].reshaped(), step)}});
  }
  json["devices"] = Json::array();
  for (const KnownDevice& device : result.devices) {
    json["devices"].push_back({{"name", device.name},
                               {"point", std::vector(device.point.begin(), device.point.end())},
                               {"rms", short_number(device.rms_error)}});
  }
  json.update({{"ports", model.ports},
               {"order", model.order()},
               {"degree", model.degree()},
               {"form", name_of(model.form)},
               {"parameter", name_of(result.parameter)},
               {"z0", std::vector(result.z0.begin(), result.z0.end())},
               {"span", Json::array({result.f_min_hz, result.f_max_hz})},
               {"worst", short_number(result.metrics.worst_rms_error)},
               {"worstLeftOut", short_number(result.metrics.worst_left_out_error)}});
  return json;
}

}  // namespace

std::string study_json(const ReportSource& source, std::span<const std::size_t> rows, Index overlay_bytes) {
  const StudyInfo& info = source.info;
  const auto cases = source.cases;
  std::map<std::string, double> group_of_best;
  const AnswerTable& best = source.answers.best;
  for (std::size_t k = 0; k < best.size(); ++k) {
    const AnswerTable::Row row = best.row(k);
    group_of_best[std::get<std::string>(row[best.place_of("case")])] =
        std::get<double>(row[best.place_of("group")]);
  }

  Json table = Json::array(), variables = Json::array(), figures = Json::array(), models = Json::array();
  for (const std::size_t row : rows) {
    const CaseSummary& one = cases[row];
    const auto group = group_of_best.find(one.id);
    const bool is_best = group != group_of_best.end() && one.status != Status::failed;
    table.push_back(
        Json::array({one.id, one.device, one.band, name_of(one.status), one.diagnosis, one.message,
                     name_of(one.parameter), one.ports, one.order, short_number(one.metrics.rms_error),
                     short_number(one.metrics.max_error), short_number(one.metrics.worst_relative_error, 3),
                     short_number(one.metrics.passivity_margin, 3), short_number(one.seconds, 3),
                     is_best ? short_number(group->second) : Json()}));
  }
  add_variables(variables, "setting", &CaseSummary::swept, cases, rows);
  add_variables(variables, "parameter", &CaseSummary::parameters, cases, rows);
  for (const auto& field : metric_fields) figures.push_back(field.name);
  for (const auto& field : stage_fields) figures.push_back(field.name);
  for (const ParametricRecord& record : source.parametric) models.push_back(parametric_json(record));
  // Only a best case has a group, which is 0 if its device is in none.
  const Json columns =
      Json::array({"id", "device", "band", "status", "diagnosis", "message", "parameter", "ports", "order",
                   "rms", "max", "relative", "margin", "seconds", "group"});
  return script_safe({{"name", info.name},
                      {"version", info.version},
                      {"seed", std::to_string(info.seed)},
                      {"yaml", info.resolved_yaml},
                      {"planned", info.planned_cases},
                      {"complete", info.complete},
                      {"columns", columns},
                      {"cases", std::move(table)},
                      {"variables", std::move(variables)},
                      {"figures", std::move(figures)},
                      {"statistics", statistics_json(cases)},
                      {"answers", answers_json(source.answers, overlay_bytes)},
                      {"parametric", std::move(models)}});
}

}  // namespace phstudy
