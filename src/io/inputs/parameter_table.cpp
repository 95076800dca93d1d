#include "io/inputs/parameter_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/inputs/csv/csv_table.hpp"

namespace phstudy {
namespace {

struct TableHeader {
  CsvRow row;
  /// The column of the names.
  std::size_t key = 0;
};

/// The first row with a column "device", "file" or "name"; or else the first of several cells, with the names
/// in its first column.
TableHeader take_table_header(CsvReader& reader) {
  std::optional<std::pair<CsvRow, CsvReader>> first;
  CsvRow row;
  for (int rows = 0; rows < 100 && reader.next(row); ++rows) {
    if (row.cells.size() < 2 || row.is_comment()) continue;
    for (const std::string_view title : {"device", "file", "filename", "file name", "name"}) {
      for (std::size_t k = 0; k < row.cells.size(); ++k) {
        if (lowercase(row.cells[k]) == title) return {row, k};
      }
    }
    if (!first) first.emplace(row, reader);
  }
  if (!first)
    throw std::invalid_argument("it needs a header row: 'device', then the names of the parameters");
  reader = first->second;
  return {first->first, 0};
}

void check_table_header(const CsvRow& header) {
  if (header.cells.size() - 1 > limits::parameters_per_device) {
    fail_at_line(header.line, fmt::format("the columns are above the limit of {} parameters",
                                          limits::parameters_per_device));
  }
  std::set<std::string_view> names;
  for (const std::string& name : header.cells) {
    if (!name.empty() && !names.insert(name).second)
      fail_at_line(header.line, fmt::format("two columns are named {}", quote(name)));
  }
}

/// "n/a" is a missing value in any column. "NA" or "none" may be a label, and is missing only among numbers.
void drop_missing_values(ParameterTable& table) {
  std::set<std::string> has_labels, has_numbers;
  for (auto& [device, texts] : table.rows) {
    std::erase_if(texts, [](const auto& cell) {
      const std::string lower = lowercase(cell.second);
      return lower == "n/a" || lower == "#n/a" || lower == "n.a.";
    });
    for (const auto& [name, text] : texts) {
      if (!stands_for_no_value(text)) (is_number_cell(text) ? has_numbers : has_labels).insert(name);
    }
  }
  for (auto& row : table.rows) {
    std::erase_if(row.second, [&](const auto& cell) {
      return has_numbers.contains(cell.first) && !has_labels.contains(cell.first) &&
             stands_for_no_value(cell.second);
    });
  }
}

std::size_t has_several_cells(const CsvRow& row) { return row.cells.size() > 1 ? 1 : 0; }

}  // namespace

ParameterTable read_parameter_table(std::string bytes, std::optional<char> stated_decimal) {
  ParameterTable table;
  std::string text = decode_text(std::move(bytes), &table.encoding_is_guessed);
  simplify_typography(text);
  CsvReader reader = open_csv(text, "\t;,|", has_several_cells);
  const auto [header, key] = take_table_header(reader);
  check_table_header(header);

  DecimalMark mark;
  for (CsvRow row; reader.next(row);) {
    if (row.is_comment()) continue;
    ParameterTexts texts;
    for (std::size_t k = 0; k < row.cells.size(); ++k) {
      if (k == key || row.cells[k].empty()) continue;
      if (header.cell(k).empty())
        fail_at_line(row.line, fmt::format("{} in column {} has no header", quote(row.cells[k]), k + 1));
      texts[printable(header.cells[k])] = row.cells[k];
      mark.observe(row.cells[k], row.line);
    }
    std::string name(row.cell(key));
    if (name.empty()) fail_at_line(row.line, fmt::format("column {} names no device", key + 1));
    std::replace(name.begin(), name.end(), '\\', '/');
    if (!table.rows.emplace(name, std::move(texts)).second)
      fail_at_line(row.line, fmt::format("{} has a second row", quote(name)));
  }
  drop_missing_values(table);
  table.decimal = mark.decide(reader.separator(), stated_decimal);
  return table;
}

}  // namespace phstudy
