#include "cli/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/files/text.hpp"
#include "io/results/summary_columns.hpp"
#include "study/analysis/outliers.hpp"
#include "study/run/progress.hpp"

namespace phstudy {
namespace {

/// A text parameter, such as a serial number, can have a value for every device.
constexpr std::size_t most_rows_shown = 24;

std::size_t letters_in(std::string_view utf8) {
  return std::ranges::count_if(utf8, [](unsigned char byte) { return (byte & 0xc0U) != 0x80; });
}

std::string error_cell(double error) { return std::isnan(error) ? "-" : fmt::format("{:.2e}", error); }
std::string order_cell(double order) { return std::isnan(order) ? "-" : fmt::format("{:.0f}", order); }
std::string time_cell(double seconds) { return std::isnan(seconds) ? "-" : duration_text(seconds); }

/// "3.1 % (0.25 dB, 0.6 deg) of S21 at 2.4 GHz".
std::string worst_relative_cell(const CaseSummary& row) {
  const Metrics& x = row.metrics;
  if (std::isnan(x.worst_relative_error + x.worst_error_row + x.worst_error_column)) return "-";
  const double percent = 100.0 * x.worst_relative_error;
  // Adding zero takes the sign off a value that rounds to it.
  const auto rounded = [](double value, double steps) { return std::round(value * steps) / steps + 0.0; };
  return fmt::format(
      "{:.{}g} % ({:.2f} dB, {:.1f} deg) of {} at {}", percent, percent < 99.0 ? 2 : 4,
      rounded(x.worst_error_db, 100.0), rounded(x.worst_error_degrees, 10.0),
      entry_text(row.parameter, std::lround(x.worst_error_row), std::lround(x.worst_error_column)),
      rounded_hertz_text(x.worst_error_hz));
}

std::string answer_cell(const AnswerColumn& column, const ParameterValue& value) {
  if (column.kind == AnswerColumn::Kind::text) return std::get<std::string>(value);
  const double number = std::get<double>(value);
  if (std::isnan(number) || column.name.find("rms_error") != std::string::npos) return error_cell(number);
  return column.kind == AnswerColumn::Kind::whole ? order_cell(number) : fmt::format("{:.4g}", number);
}

std::string csv_cell(double number) { return std::isnan(number) ? "" : fmt::format("{}", number); }
std::string csv_cell(Index number) { return std::to_string(number); }

/// A spreadsheet would run text that starts like a formula; the apostrophe keeps it text.
std::string csv_cell(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0 && !parse_number(text)) text.insert(0, "'");
  if (text.find_first_of(",;\"\n\r") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

template <typename... T>
std::string csv_cell(const std::variant<T...>& value) {
  return std::visit([](const auto& held) { return csv_cell(held); }, value);
}

void print_csv_row(const std::vector<std::string>& cells) { fmt::print("{}\n", fmt::join(cells, ",")); }

}  // namespace

TextTable::TextTable(const std::vector<std::string>& headers, std::string alignment)
    : alignment_(std::move(alignment)), widths_(headers.size()) {
  add(headers);
}

void TextTable::add(const std::vector<std::string>& cells) {
  std::string& row = rows_.emplace_back();
  for (std::size_t column = 0; column < widths_.size(); ++column) {
    const std::string cell = printable(cells.at(column));
    widths_[column] = std::max(widths_[column], letters_in(cell));
    row += cell + '\t';
  }
}

void TextTable::print() const {
  for (std::string_view row : rows_) {
    std::string line;
    for (std::size_t column = 0; column < widths_.size(); ++column) {
      const std::string cell(row.substr(0, row.find('\t')));
      row.remove_prefix(cell.size() + 1);
      const std::string padding(widths_[column] - letters_in(cell), ' ');
      line += (alignment_[column] == 'r' ? padding + cell : cell + padding) + "  ";
    }
    fmt::print("{}\n", line.substr(0, line.find_last_not_of(' ') + 1));
  }
  fmt::print("\n");
}

void print_cases(std::span<const CaseSummary> cases) {
  TextTable table(
      {"case", "status", "order", "rms error", "max error", "worst relative error", "time", "message"},
      "llrrrlrl");
  for (const CaseSummary& row : cases) {
    table.add({row.id, std::string(name_of(row.status)),
               row.status == Status::failed ? "-" : std::to_string(row.order),
               error_cell(row.metrics.rms_error), error_cell(row.metrics.max_error), worst_relative_cell(row),
               time_cell(row.seconds), row.message});
  }
  table.print();
}

void print_statistics(std::span<const StatisticsTable> tables) {
  TextTable text({"group", "cases", "failed", "inaccurate", "rms median", "p95", "worst", "order median",
                  "worst", "time median", "worst"},
                 "lrrrrrrrrrr");
  std::vector<std::string> left_out;
  const Index all_cases = tables.front().rows.front().count;
  for (const StatisticsTable& table : tables) {
    if (table.kind != "all" && table.rows.size() == 1 && table.rows.front().count == all_cases) continue;
    if (table.kind == "parameter" && table.rows.size() > most_rows_shown) {
      left_out.push_back(printable(table.name));
      continue;
    }
    for (const StatisticsRow& row : table.rows) {
      const std::string& name = table.name.empty() ? table.kind : table.name;
      text.add({table.kind == "all" ? "all" : fmt::format("{} = {}", name, row.value),
                std::to_string(row.count), std::to_string(row.failures), std::to_string(row.inaccurate),
                error_cell(row.rms_error.median), error_cell(row.rms_error.p95),
                error_cell(row.rms_error.worst), order_cell(row.order.median), order_cell(row.order.worst),
                time_cell(row.seconds.median), time_cell(row.seconds.worst)});
    }
  }
  text.print();
  if (left_out.empty()) return;
  fmt::print("Too many values to show: {}. 'phstudy summary --statistics --csv' has them.\n",
             fmt::join(left_out, ", "));
}

std::string outcome_text(const StatisticsRow& all) {
  return fmt::format("{}: {} ok, {} inaccurate, {} failed.", counted(all.count, "case"),
                     all.count - all.inaccurate - all.failures, all.inaccurate, all.failures);
}

void print_answer(const AnswerTable& table, std::size_t most_rows) {
  std::vector<std::string> cells;
  std::string alignment;
  for (const AnswerColumn& column : table.columns()) {
    std::ranges::replace(cells.emplace_back(column.name), '_', ' ');
    alignment += column.kind == AnswerColumn::Kind::text ? 'l' : 'r';
  }
  TextTable text(cells, alignment);
  for (std::size_t index = 0; index < std::min(table.size(), most_rows); ++index) {
    const AnswerTable::Row row = table.row(index);
    for (std::size_t k = 0; k < row.size(); ++k) cells[k] = answer_cell(table.columns()[k], row[k]);
    text.add(cells);
  }
  text.print();
  if (table.size() > most_rows) {
    fmt::print("'phstudy summary --table {}' has all {} rows.\n\n", table.name(), table.size());
  }
}

void print_cases_csv(std::span<const CaseSummary> cases) {
  std::set<std::string> settings, parameters;
  for (const CaseSummary& row : cases) {
    for (const auto& entry : row.swept) settings.insert(entry.first);
    for (const auto& entry : row.parameters) parameters.insert(entry.first);
  }
  std::vector<std::string> cells;
  for (const SummaryCell& cell : cells_of({})) cells.emplace_back(cell.column);
  for (const auto& name : settings) cells.push_back(csv_cell(std::string(setting_column_prefix) + name));
  for (const auto& name : parameters) cells.push_back(csv_cell(std::string(parameter_column_prefix) + name));
  print_csv_row(cells);

  const auto add_values = [&](const std::set<std::string>& names, const DeviceParameters& values) {
    for (const auto& name : names) cells.push_back(values.contains(name) ? csv_cell(values.at(name)) : "");
  };
  for (const CaseSummary& row : cases) {
    cells.clear();
    for (const SummaryCell& cell : cells_of(row)) cells.push_back(csv_cell(cell.value));
    add_values(settings, row.swept);
    add_values(parameters, row.parameters);
    print_csv_row(cells);
  }
}

void print_statistics_csv(std::span<const StatisticsTable> tables) {
  std::vector<std::string> cells{"by", "name", "value", "count", "failures", "inaccurate"};
  for (const std::string quantity : {"rms_error", "order", "seconds"}) {
    cells.insert(cells.end(), {quantity + "_median", quantity + "_p95", quantity + "_worst"});
  }
  print_csv_row(cells);
  for (const StatisticsTable& table : tables) {
    for (const StatisticsRow& row : table.rows) {
      cells = {table.kind,          csv_cell(table.name),   csv_cell(row.value),
               csv_cell(row.count), csv_cell(row.failures), csv_cell(row.inaccurate)};
      for (const Spread& spread : {row.rms_error, row.order, row.seconds}) {
        cells.insert(cells.end(), {csv_cell(spread.median), csv_cell(spread.p95), csv_cell(spread.worst)});
      }
      print_csv_row(cells);
    }
  }
}

void print_answer_csv(const AnswerTable& table) {
  std::vector<std::string> cells;
  for (const AnswerColumn& column : table.columns()) cells.push_back(column.name);
  print_csv_row(cells);
  for (std::size_t index = 0; index < table.size(); ++index) {
    const AnswerTable::Row row = table.row(index);
    for (std::size_t k = 0; k < row.size(); ++k) {
      const bool whole = table.columns()[k].kind == AnswerColumn::Kind::whole;
      cells[k] = whole ? answer_cell(table.columns()[k], row[k]) : csv_cell(row[k]);
    }
    print_csv_row(cells);
  }
}

}  // namespace phstudy
