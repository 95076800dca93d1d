#include "report/answers_json.hpp"

#include <set>

namespace phstudy {
namespace {

constexpr std::size_t most_page_rows = 3000;

Json answer_table_json(const AnswerTable& table) {
  Json columns = Json::array(), rows = Json::array();
  for (const AnswerColumn& column : table.columns()) columns.push_back(column.name);
  for (std::size_t k = 0; k < std::min(table.size(), most_page_rows); ++k) {
    Json& row = rows.emplace_back(Json::array());
    for (const ParameterValue& cell : table.row(k)) {
      const auto* text = std::get_if<std::string>(&cell);
      row.push_back(text != nullptr ? Json(*text) : short_number(std::get<double>(cell), 4));
    }
  }
  return {{"columns", std::move(columns)}, {"rows", std::move(rows)}, {"count", table.size()}};
}

/// The rows from `first` on that have its group and entry.
Matrix overlay_rows(const AnswerTable& table, std::size_t first) {
  std::vector<double> numbers;
  for (std::size_t k = first; k < table.size(); ++k) {
    const AnswerTable::Row row = table.row(k);
    const auto same = [](double known, const ParameterValue& cell) {
      return known == std::get<double>(cell);
    };
    if (k > first && !std::equal(numbers.begin(), numbers.begin() + 3, row.begin(), same)) break;
    for (const ParameterValue& cell : row) numbers.push_back(std::get<double>(cell));
  }
  const Index width = std::ssize(table.columns());
  return Eigen::Map<Matrix>(numbers.data(), width, std::ssize(numbers) / width).transpose();
}

/// Groups with outliers come first.
Json overlays_json(const Answers& answers, Index bytes) {
  std::set<double> with_outliers;
  for (std::size_t k = 0; k < answers.outliers.size(); ++k)
    with_outliers.insert(std::get<double>(answers.outliers.row(k)[answers.outliers.place_of("group")]));
  const AnswerTable& table = answers.overlays;
  Json overlays = Json::array();
  for (const bool odd : {true, false}) {
    for (std::size_t first = 0; first < table.size() && bytes > 0;) {
      const Matrix rows = overlay_rows(table, first);
      first += rows.rows();
      const auto column = [&](std::string_view name) -> Vector {
        return rows.col(static_cast<Index>(table.place_of(name)));
      };
      if (with_outliers.contains(column("group")[0]) != odd) continue;
      const Vector hertz = column("frequency_hz");
      Json overlay{{"hertz", packed_json(hertz, frequency_scale_for(hertz, 2e-2))}};
      for (const char* name : {"group", "row", "column"}) overlay[name] = short_number(column(name)[0]);
      for (const char* name : {"least", "p05", "median", "p95", "most"})
        overlay[name] = packed_json(column(name), 1e-4);
      bytes -= std::ssize(overlay.dump());
      overlays.push_back(std::move(overlay));
    }
  }
  return overlays;
}

}  // namespace

Json answers_json(const Answers& answers, Index overlay_bytes) {
  Json json;
  for (const AnswerTable* table : answers.tables()) {
    if (table == &answers.best) continue;
    json[table->name()] =
        table == &answers.overlays ? overlays_json(answers, overlay_bytes) : answer_table_json(*table);
  }
  return json;
}

}  // namespace phstudy
