#include "io/inputs/csv/csv_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "io/files/text.hpp"
#include "io/inputs/csv/complex_cell.hpp"
#include "io/inputs/csv/csv_layout.hpp"

namespace phstudy {
namespace {

/// 2 for a complex number.
std::size_t numbers_in_cell(std::string_view cell) {
  return is_number_cell(split_frequency_cell(cell).first) ? 1 : parse_complex_cell(cell) ? 2 : 0;
}

/// Counts no further than `enough`. A row of one cell has not been split yet: "1.5,2.5" is no complex number.
std::size_t numbers_in(const CsvRow& row, std::size_t enough = 3) {
  if (row.cells.size() == 1) return is_number_cell(row.cells[0]) ? 1 : 0;
  std::size_t numbers = 0;
  for (std::size_t k = 0; k < row.cells.size() && numbers < enough; ++k)
    numbers += numbers_in_cell(row.cells[k]);
  return std::min(numbers, enough);
}

/// A wrong separator can leave a number at each end of a row, but not three.
std::size_t separator_score(const CsvRow& row) {
  const std::size_t numbers = numbers_in(row);
  return numbers == 3 ? 100 : numbers == 2 ? 1 : 0;
}

/// Mends headers that the separator has cut: "S(1" "2)", and between blanks "#" "Freq" "(Hz)".
std::vector<std::string> mended_headers(const CsvRow& row, char separator) {
  std::vector<std::string> headers;
  for (const std::string& cell : row.cells) {
    const std::string_view last = headers.empty() ? std::string_view() : headers.back();
    const bool open = std::count(last.begin(), last.end(), '(') > std::count(last.begin(), last.end(), ')');
    if (!headers.empty() && last.size() < 256 &&
        (open || (separator == ' ' && cell.find_first_of("([") == 0))) {
      headers.back() += separator + cell;
    } else if (separator != ' ' || cell.find_first_not_of("#!%/") != std::string::npos) {
      headers.push_back(cell);
    }
  }
  return headers;
}

/// Looks only so far ahead, since every comment may itself be tried as the header.
bool next_content(CsvReader& reader, CsvRow& row) {
  for (int comments = 0; comments < 100 && reader.next(row); ++comments) {
    if (!row.is_comment()) return true;
  }
  return false;
}

/// A second row of headers, such as "Hz, Ohm, deg" or ", Re, Im, Re, Im".
bool is_unit_row(const CsvRow& row, std::size_t frequency_column) {
  const std::string_view below_frequency = row.cell(frequency_column);
  if (numbers_in(row) > 0) return false;
  return below_frequency.find_first_not_of("-[]() ") == std::string_view::npos ||
         (lowercase(below_frequency).find("freq") == std::string::npos &&
          meaning_of_header(below_frequency).unit.has_value());
}

/// A row that may be the header.
struct HeaderCandidate {
  CsvStart start;
  /// It heads three numbers or more. A list of settings may look like a table of two.
  bool wide = false;
  /// It says what a column besides the frequency holds, or the cells show it.
  bool names_values = false;
};

bool names_any_value(const std::vector<std::string>& headers) {
  return std::any_of(headers.begin(), headers.end(), [](const std::string& header) {
    const ColumnMeaning::Part part = meaning_of_header(header).part;
    return part != ColumnMeaning::Part::none && part != ColumnMeaning::Part::frequency;
  });
}

/// Some programs set the headers apart by blanks, whatever separates the numbers.
std::vector<std::string> headers_between_blanks(std::string_view cell) {
  CsvRow words;
  CsvReader(cell.substr(0, 4096), ' ').next(words);
  return mended_headers(words, ' ');
}

/// If `row` names a frequency and stands above numbers. `reader` stands below it.
std::optional<HeaderCandidate> try_as_header(const CsvRow& row, const CsvReader& reader) {
  // A long row of headers may hold a stray number.
  if (numbers_in(row, 2) > std::min<std::size_t>(row.cells.size() / 8, 1)) return std::nullopt;
  const bool one_cell = row.cells.size() == 1;
  CsvStart start{reader, row,
                 one_cell ? headers_between_blanks(row.cells[0]) : mended_headers(row, reader.separator())};
  const std::size_t column = frequency_column(start.headers);
  CsvReader ahead = reader;
  CsvRow below;
  if (column == start.headers.size() || !next_content(ahead, below)) return std::nullopt;
  const bool named = names_any_value(start.headers);
  // "End Comments", or LTspice's "Step Information: ...".
  const bool remark = below.cells.size() == 1 && numbers_in(below) == 0 && column == 0;
  if (remark || is_unit_row(below, column)) {
    if (below.cells.size() > 1 || meaning_of_header(below.cells[0]).unit) {
      start.headers.resize(std::max(start.headers.size(), below.cells.size()));
      for (std::size_t k = 0; k < below.cells.size(); ++k) {
        if (below.cells[k] != "-")
          start.headers[k] = std::string(trimmed(start.headers[k] + " " + below.cells[k]));
      }
    }
    start.reader = ahead;
    if (!next_content(ahead, below)) return std::nullopt;
  }
  const std::size_t numbers = numbers_in(below);
  if (numbers_in_cell(below.cell(column)) == 0 && numbers < 2) return std::nullopt;
  const bool complex = std::any_of(below.cells.begin(), below.cells.end(),
                                   [](const std::string& cell) { return numbers_in_cell(cell) == 2; });
  const bool wide = start.headers.size() >= 3 ? numbers >= 2 : complex && numbers == 3;
  const bool names_values = complex || named || names_any_value(start.headers);
  // A title, or a header with text below it, must prove itself.
  if ((one_cell || remark) && !(wide && names_values)) return std::nullopt;
  if (one_cell && start.headers.size() != below.cells.size()) return std::nullopt;
  return HeaderCandidate{std::move(start), wide, names_values};
}

/// The first wide header that names its values; failing that the first wide one, or else any.
std::optional<HeaderCandidate> find_header(CsvReader reader) {
  // A potentiostat may log hours of other readings before the sweep.
  constexpr int most_rows = 500'000, most_rows_of_text = 5000;
  std::optional<HeaderCandidate> best;
  bool samples_began = false;
  CsvRow row;
  for (int rows = 0, text = 0; rows < most_rows && text < most_rows_of_text && reader.next(row); ++rows) {
    if (!row.is_comment() && numbers_in(row, 2) == 2) {
      samples_began = best && best->wide;
      if (samples_began && best->names_values) break;
      continue;
    }
    ++text;
    auto found = try_as_header(row, reader);
    if (!found || (samples_began && !(found->wide && found->names_values))) continue;
    // Of several comments above the numbers, the last is the header.
    if (found->wide && found->names_values && !row.is_comment()) return found;
    best = std::move(found);
  }
  return best;
}

/// Tabs go first if they give a header: a preamble may speak for blanks or commas, which cut the headers
/// apart.
std::optional<HeaderCandidate> find_header_of_text(std::string_view text, const CsvReader& likeliest) {
  if (likeliest.separator() != '\t' && text.find('\t') != std::string_view::npos) {
    auto tabbed = find_header(CsvReader(text, '\t'));
    if (tabbed && tabbed->wide && tabbed->names_values) return tabbed;
  }
  return find_header(likeliest);
}

CsvReader open_sweep(std::string_view text) { return open_csv(text, "\t;,| ", separator_score); }

/// Without a header, the samples start at the first row with a number in the frequency's column and one more.
CsvStart find_first_sample(CsvReader reader, const InputOptions& options) {
  const auto& stated = options.columns;
  const std::size_t column = frequency_column(stated);
  CsvRow row, above;
  for (CsvReader before = reader; reader.next(row); before = reader, above = row) {
    if (row.is_comment() || numbers_in_cell(row.cell(column)) == 0 || numbers_in(row) < 2) continue;
    if (!stated.empty()) return {before, {row.line, above.cells}, stated};
    if (row.cells.size() == 3 && options.value_format) return {before, {row.line, {}}, {"frequency", "", ""}};
    if (row.cells.size() == 2 && numbers_in(row) == 3) return {before, {row.line, {}}, {"frequency", ""}};
    fail_at_line(row.line,
                 fmt::format("no header above these numbers names a frequency column; add headers such as "
                             "'freq Hz, re Z11, im Z11', or state them with {}",
                             spelling_of_option("columns")));
  }
  throw std::invalid_argument("there are no samples: no row of numbers was found");
}

bool starts_with_digit(const CsvRow& row) {
  const auto first =
      std::find_if(row.cells.begin(), row.cells.end(), [](const std::string& cell) { return !cell.empty(); });
  return is_digit(first->front());
}

/// The text that follows the samples.
struct CsvFooter {
  CsvRow first;
  bool names_frequency = false;
};

void warn_of_footer(const CsvRow& footer, std::vector<std::string>& warnings) {
  const std::string lower = lowercase(footer.cell(0));
  if (lower.starts_with("end") || lower.starts_with("</")) return;
  warnings.push_back(
      fmt::format("line {}: this row ({}) and those below are no part of the sweep, and are left out",
                  footer.line, quote(footer.cell(0))));
}

}  // namespace

std::pair<std::string_view, std::optional<double>> split_frequency_cell(std::string_view cell) {
  std::size_t length = cell.size();
  while (length > 0 && is_letter(cell[length - 1])) --length;
  const auto unit = hertz_per(cell.substr(length));
  return {unit ? trimmed(cell.substr(0, length)) : cell, unit};
}

CsvStart find_csv_start(std::string_view text, const InputOptions& options) {
  const CsvReader reader = open_sweep(text);
  auto found = find_header_of_text(text, reader);
  if (!found) return find_first_sample(reader, options);
  if (!options.columns.empty()) found->start.headers = options.columns;
  return std::move(found->start);
}

bool holds_csv_sweep(std::string_view text) {
  const auto found = find_header_of_text(text, open_sweep(text));
  return found && found->wide;
}

void for_each_sample(const CsvStart& start, bool may_be_cut, std::vector<std::string>& warnings,
                     const std::function<void(const CsvRow&)>& visit) {
  const std::size_t column = frequency_column(start.headers);
  CsvReader reader = start.reader;
  std::optional<CsvFooter> footer;
  std::optional<std::size_t> width;
  bool repeated_header = false;
  for (CsvRow row, next; reader.next(row);) {
    if (row.is_comment()) continue;
    if (row.cells == start.header.cells) {
      if (!std::exchange(repeated_header, true)) {
        warnings.push_back(
            fmt::format("line {}: the header is repeated; all rows are read as one sweep", row.line));
      }
      continue;
    }
    if (may_be_cut && !footer && row.cells.size() < width.value_or(0) && starts_with_digit(row) &&
        !CsvReader(reader).next(next)) {
      warnings.push_back(fmt::format("line {}: the file ends within this row, which is left out", row.line));
      break;
    }
    const std::string_view frequency = row.cell(column);
    if (frequency.empty() || (!is_digit(frequency.front()) && numbers_in_cell(frequency) == 0)) {
      if (!footer) footer = CsvFooter{row, false};
      footer->names_frequency |= row.cells.size() > 2 && frequency_column(row.cells) < row.cells.size() &&
                                 names_any_value(row.cells);
      continue;
    }
    if (footer) {
      // Rows of another width belong to another kind of table.
      if (width && row.cells.size() != *width && !footer->names_frequency) continue;
      fail_at_line(footer->first.line,
                   fmt::format("the frequency {} is not a number, but samples follow; a file holds one table",
                               quote(footer->first.cell(column))));
    }
    if (row.cells.size() > start.headers.size()) {
      fail_at_line(
          row.line,
          fmt::format("the row has {} cells for {} headers{}", row.cells.size(), start.headers.size(),
                      reader.separator() == ',' ? "; decimal commas need quotes, or ';' between cells" : ""));
    }
    width = row.cells.size();
    visit(row);
  }
  if (footer) warn_of_footer(footer->first, warnings);
}

}  // namespace phstudy
