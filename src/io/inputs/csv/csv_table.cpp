#include "io/inputs/csv/csv_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/inputs/csv/complex_cell.hpp"
#include "io/inputs/input_options.hpp"

namespace phstudy {
namespace {

constexpr bool ends_line(char c) { return c == '\n' || c == '\r'; }

std::size_t leading_digits(std::string_view text) {
  return static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), is_digit) - text.begin());
}

/// Removes the marks from "-12,345,678" at the start of `cell`. Returns nothing if there are none.
std::optional<std::string> without_grouping(std::string_view cell, char decimal) {
  const std::size_t sign = cell.starts_with('-') || cell.starts_with('+') ? 1 : 0;
  std::size_t at = sign + leading_digits(cell.substr(sign));
  if (at == sign || at > sign + 3 || at == cell.size() || cell[sign] == '0') return std::nullopt;
  const char mark = cell[at];
  if (mark == decimal || std::string_view(".,' ").find(mark) == std::string_view::npos) return std::nullopt;
  std::string plain(cell.substr(0, at));
  for (; at < cell.size() && cell[at] == mark && leading_digits(cell.substr(at + 1)) == 3; at += 4) {
    plain += cell.substr(at + 1, 3);
  }
  // Numbers with an exponent are never grouped.
  if (cell.find_first_of("eEdD", at) != std::string_view::npos) return std::nullopt;
  return plain += cell.substr(at);
}

}  // namespace

bool CsvRow::is_comment() const {
  const std::string_view first = cell(0);
  // Spreadsheets show #N/A, #DIV/0! or #### in place of a number.
  const bool one_word = first.find(' ') == std::string_view::npos;
  if (first.size() > 1 && first[0] == '#' && !is_digit(first[1]) && one_word &&
      (is_number_cell(cell(1)) || parse_complex_cell(cell(1))))
    return false;
  return first.find_first_of("#!%") == 0 || first.starts_with("//");
}

bool CsvReader::separates(char c) const { return c == separator_ || (separator_ == ' ' && c == '\t'); }

std::optional<std::string> CsvReader::take_quoted_cell() {
  // A quote that is not closed soon, at the end of a cell, is plain text.
  const std::string_view window = rest_.substr(0, 4096);
  std::string cell;
  for (std::size_t at = 1; at < window.size(); ++at) {
    if (window[at] != '"' || window.substr(at).starts_with("\"\"")) {
      cell += window[at];
      if (window[at] == '"') ++at;
      continue;
    }
    std::size_t end = at + 1;
    while (end < rest_.size() && is_blank(rest_[end]) && !ends_line(rest_[end]) && !separates(rest_[end]))
      ++end;
    if (end < rest_.size() && !ends_line(rest_[end]) && !separates(rest_[end])) return std::nullopt;
    line_ += static_cast<std::size_t>(std::count(cell.begin(), cell.end(), '\n'));
    rest_.remove_prefix(end);
    return std::string(trimmed(cell));
  }
  return std::nullopt;
}

std::string CsvReader::take_cell() {
  const auto pads = [&](char c) { return is_blank(c) && !ends_line(c) && (c != separator_ || c == ' '); };
  while (!rest_.empty() && pads(rest_.front())) rest_.remove_prefix(1);
  if (rest_.starts_with('"')) {
    if (auto cell = take_quoted_cell()) return std::move(*cell);
  }
  std::size_t end = 0;
  // A complex number in brackets may hold the separator: "(-3dB,45°)", "(1 + 2j)".
  if (rest_.starts_with('(') && rest_.substr(1, 1).find_first_of("+-.0123456789") == 0) {
    const std::size_t close = rest_.substr(0, 128).find_first_of("()\t;\r\n", 1);
    if (close != std::string_view::npos && rest_[close] == ')') end = close;
  }
  while (end < rest_.size() && !ends_line(rest_[end]) && !separates(rest_[end])) ++end;
  std::string cell(trimmed(rest_.substr(0, end)));
  rest_.remove_prefix(end);
  return cell;
}

bool CsvReader::next(CsvRow& row) {
  row.cells.clear();
  while (row.cells.empty() && !rest_.empty()) {
    row.line = line_;
    for (bool more = true; more;) {
      if (row.cells.size() == limits::csv_columns) {
        fail_at_line(line_, fmt::format("the row is above the limit of {} columns", limits::csv_columns));
      }
      row.cells.push_back(take_cell());
      more = !rest_.empty() && separates(rest_.front());
      rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, rest_.size()));
    }
    ++line_;
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
  }
  return !row.cells.empty();
}

CsvReader open_csv(std::string_view text, std::string_view candidates, std::size_t (*score)(const CsvRow&)) {
  std::string_view first_line = LineReader(text).next().value_or("");
  if (first_line.size() == 7 && first_line.front() == '"') first_line = first_line.substr(1, 5);
  if (first_line.size() >= 5 && lowercase(first_line.substr(0, 4)) == "sep=") {
    CsvReader reader(text, first_line[4]);
    CsvRow skipped;
    reader.next(skipped);
    return reader;
  }
  char best = candidates.front();
  std::size_t best_total = 0;
  for (const char separator : candidates) {
    CsvReader reader(text.substr(0, std::size_t{4} << 20), separator);
    CsvRow row;
    std::size_t total = 0;
    for (int rows = 0; rows < 2000 && reader.next(row); ++rows) total += score(row);
    if (total > best_total) {
      best = separator;
      best_total = total;
    }
  }
  return {text, best};
}

std::optional<double> parse_cell(std::string_view cell, char decimal) {
  const auto plain = without_grouping(cell, decimal);
  const std::string_view text = plain ? std::string_view(*plain) : cell;
  if (text.find(decimal == '.' ? ',' : '.') != std::string_view::npos) return std::nullopt;
  return parse_number(text);
}

bool is_number_cell(std::string_view cell) { return parse_cell(cell, '.') || parse_cell(cell, ','); }

bool stands_for_no_value(std::string_view cell) {
  constexpr auto words = std::to_array<std::string_view>(
      {"n/a", "#n/a", "n.a.", "na", "nan", "null", "none", "?", "\u2013", "\u2014"});
  return cell.find_first_not_of('-') == std::string_view::npos ||
         std::find(words.begin(), words.end(), lowercase(cell)) != words.end();
}

void DecimalMark::observe(std::string_view cell, std::size_t line) {
  const bool has_point = cell.find('.') != std::string_view::npos,
             has_comma = cell.find(',') != std::string_view::npos;
  if (!has_point && !has_comma) return;
  const bool as_point = parse_cell(cell, '.').has_value(), as_comma = parse_cell(cell, ',').has_value();
  if (!as_point && !as_comma) return;
  auto& example = as_point && as_comma ? either_ : as_point ? point_ : comma_;
  if (!example) example = Example{std::string(cell), line};
}

char DecimalMark::decide(char separator, std::optional<char> stated) const {
  if (point_ && comma_) {
    fail_at_line(comma_->line, fmt::format("{} needs a decimal comma, but {} on line {} a decimal point",
                                           quote(comma_->cell), quote(point_->cell), point_->line));
  }
  if (point_ || comma_) return point_ ? '.' : ',';
  if (stated) return *stated;
  if (!either_ || (separator == ',' && either_->cell.find('.') != std::string::npos)) return '.';
  fail_at_line(either_->line,
               fmt::format("the mark in {} may be decimal or group thousands; state point or comma with {}",
                           quote(either_->cell), spelling_of_option("decimal")));
}

}  // namespace phstudy
