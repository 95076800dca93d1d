#include "io/results/answer_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/files/text.hpp"

namespace phstudy {
namespace {

constexpr const char* answers_group = "answers";
constexpr std::size_t answer_block_rows = 2048;

template <typename Stored, typename Held>
std::vector<Stored> answer_cells(const std::vector<AnswerTable::Row>& rows, std::size_t column) {
  std::vector<Stored> values;
  values.reserve(rows.size());
  for (const AnswerTable::Row& row : rows) values.push_back(static_cast<Stored>(std::get<Held>(row[column])));
  return values;
}

}  // namespace

AnswerTable::AnswerTable(std::string name, std::string_view columns) : name_(std::move(name)) {
  using Kind = AnswerColumn::Kind;
  for (std::string_view word = take_word(columns); !word.empty(); word = take_word(columns)) {
    const Kind number = word.ends_with(":whole") ? Kind::whole : Kind::real;
    columns_.push_back(
        {std::string(word.substr(0, word.find(':'))), word.ends_with(":text") ? Kind::text : number});
  }
}

void AnswerTable::add(const std::vector<Cell>& cells) {
  Row row;
  row.reserve(cells.size());
  for (const Cell& cell : cells) row.push_back(cell.value_);
  places_.push_back(rows_.put(row));
}

std::size_t AnswerTable::place_of(std::string_view column) const {
  const auto found = std::ranges::find(columns_, column, &AnswerColumn::name);
  if (found == columns_.end()) throw std::logic_error(fmt::format("{} has no column {}", name_, column));
  return found - columns_.begin();
}

void write_answer_table(const hdf5::Group& root, const AnswerTable& table) {
  const hdf5::Group top =
      root.has(answers_group) ? root.group(answers_group) : root.create_group(answers_group);
  const hdf5::Group group = top.create_group(table.name());
  // An empty table gets its columns too.
  for (std::size_t first = 0; first == 0 || first < table.size(); first += answer_block_rows) {
    std::vector<AnswerTable::Row> rows;
    for (std::size_t k = first; k < std::min(first + answer_block_rows, table.size()); ++k)
      rows.push_back(table.row(k));
    for (std::size_t k = 0; k < table.columns().size(); ++k) {
      const AnswerColumn& column = table.columns()[k];
      const auto write = [&](const auto& values) {
        group.write_rows(column.name, table.size(), first, std::span(values));
      };
      if (column.kind == AnswerColumn::Kind::text) write(answer_cells<std::string, std::string>(rows, k));
      if (column.kind == AnswerColumn::Kind::whole) write(answer_cells<std::int64_t, double>(rows, k));
      if (column.kind == AnswerColumn::Kind::real) write(answer_cells<double, double>(rows, k));
    }
  }
}

bool read_answer_table(const hdf5::Group& root, AnswerTable& table) {
  if (!root.has_group(answers_group) || !root.group(answers_group).has_group(table.name())) return false;
  const hdf5::Group group = root.group(answers_group).group(table.name());
  std::vector<std::vector<AnswerTable::Cell>> columns;
  for (const AnswerColumn& column : table.columns()) {
    if (!group.has(column.name)) return false;
    const auto keep = [&](const auto& values) { columns.emplace_back(values.begin(), values.end()); };
    if (column.kind == AnswerColumn::Kind::text) {
      keep(group.read_strings(column.name));
    } else {
      keep(group.read_reals(column.name));
    }
    if (columns.back().size() != columns.front().size()) group.fail("its columns differ in length");
  }
  for (std::size_t k = 0; k < columns.front().size(); ++k) {
    std::vector<AnswerTable::Cell> row;
    for (auto& column : columns) row.push_back(std::move(column[k]));
    table.add(row);
  }
  return true;
}

}  // namespace phstudy
