#include "io/inputs/csv/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <stdexcept>
#include <utility>

#include "io/files/text.hpp"
#include "io/inputs/csv/csv_layout.hpp"
#include "io/inputs/csv/csv_table.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy {
namespace {

/// A cell such as "10 kHz": the number, and hertz per unit if there is one.
std::pair<std::string_view, std::optional<double>> split_frequency_cell(std::string_view cell) {
  std::size_t length = cell.size();
  while (length > 0 && is_letter(cell[length - 1])) --length;
  const auto unit = hertz_per(cell.substr(length));
  return {unit ? trimmed(cell.substr(0, length)) : cell, unit};
}

bool is_sample_cell(std::string_view cell) { return is_number_cell(split_frequency_cell(cell).first); }

std::size_t numbers_in(const CsvRow& row) {
  return static_cast<std::size_t>(std::count_if(row.cells.begin(), row.cells.end(), is_sample_cell));
}

/// A wrong separator can leave a number at each end of a row, but not three.
std::size_t separator_score(const CsvRow& row) {
  std::size_t numbers = 0;
  for (std::size_t k = 0; k < row.cells.size() && numbers < 3; ++k)
    numbers += is_sample_cell(row.cells[k]) ? 1 : 0;
  return numbers == 3 ? 100 : numbers == 2 ? 1 : 0;
}

/// Where the samples start, and the headers above them.
struct CsvStart {
  CsvReader reader;
  CsvRow header;
  std::vector<std::string> headers;
};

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

/// The first row that names a frequency and stands right above numbers. One with three columns is preferred,
/// since a list of settings may look like a table of two.
std::optional<CsvStart> find_header(CsvReader reader) {
  std::optional<CsvStart> fallback;
  CsvRow row, below;
  for (int rows = 0; rows < 5000 && reader.next(row); ++rows) {
    if (fallback && fallback->headers.size() >= 3 && numbers_in(row) >= 2 && !row.is_comment()) break;
    if (row.cells.size() < 2 || numbers_in(row) > 0) continue;
    CsvStart start{reader, row, mended_headers(row, reader.separator())};
    const auto column = static_cast<std::size_t>(
        std::find_if(start.headers.begin(), start.headers.end(), is_frequency_header) -
        start.headers.begin());
    CsvReader ahead = reader;
    if (column == start.headers.size() || !next_content(ahead, below)) continue;
    if (is_unit_row(below, column)) {
      start.headers.resize(std::max(start.headers.size(), below.cells.size()));
      for (std::size_t k = 0; k < below.cells.size(); ++k) {
        start.headers[k] = std::string(trimmed(start.headers[k] + " " + below.cells[k]));
      }
      start.reader = ahead;
      if (!next_content(ahead, below)) continue;
    }
    if (!is_sample_cell(below.cell(column)) && numbers_in(below) < 2) continue;
    // Of several comments above the numbers, the last is the header.
    if (start.headers.size() >= 3 && numbers_in(below) >= 2 && !row.is_comment()) return start;
    fallback = std::move(start);
  }
  return fallback;
}

/// Without a header, the samples start at the first row with a number in the frequency's column and one more.
CsvStart find_first_sample(CsvReader reader, const InputOptions& options) {
  const auto& stated = options.columns;
  const auto column = static_cast<std::size_t>(
      std::find_if(stated.begin(), stated.end(), is_frequency_header) - stated.begin());
  CsvRow row, above;
  for (CsvReader before = reader; reader.next(row); before = reader, above = row) {
    if (row.is_comment() || !is_sample_cell(row.cell(column)) || numbers_in(row) < 2) continue;
    if (!stated.empty()) return {before, {row.line, above.cells}, stated};
    if (row.cells.size() == 3 && options.value_format) return {before, {row.line, {}}, {"frequency", "", ""}};
    fail_at_line(row.line,
                 fmt::format("no header above these numbers names a frequency column; add headers such as "
                             "'freq Hz, re Z11, im Z11', or state them with {}",
                             spelling_of_option("columns")));
  }
  throw std::invalid_argument("there are no samples: no row of numbers was found");
}

CsvStart find_start(const CsvReader& reader, const InputOptions& options) {
  auto start = find_header(reader);
  if (!start) return find_first_sample(reader, options);
  if (!options.columns.empty()) start->headers = options.columns;
  return std::move(*start);
}

/// Calls `visit` on every row of samples. Text may follow them, but not interrupt them.
void for_each_sample(const CsvStart& start, const CsvLayout& layout, std::vector<std::string>& warnings,
                     const std::function<void(const CsvRow&)>& visit) {
  CsvReader reader = start.reader;
  CsvRow row;
  std::optional<CsvRow> footer;
  bool repeated_header = false;
  while (reader.next(row)) {
    if (row.is_comment()) continue;
    if (row.cells == start.header.cells) {
      if (!std::exchange(repeated_header, true)) {
        warnings.push_back(
            fmt::format("line {}: the header is repeated; all rows are read as one sweep", row.line));
      }
      continue;
    }
    const std::string_view frequency = row.cell(layout.frequency.index);
    if (!is_sample_cell(frequency) && (frequency.empty() || !is_digit(frequency.front()))) {
      if (!footer) footer = row;
      continue;
    }
    if (footer) {
      fail_at_line(footer->line,
                   fmt::format("the frequency {} is not a number, but samples follow; a file holds one table",
                               quote(footer->cell(layout.frequency.index))));
    }
    if (row.cells.size() > start.headers.size()) {
      fail_at_line(
          row.line,
          fmt::format("the row has {} cells for {} headers{}", row.cells.size(), start.headers.size(),
                      reader.separator() == ',' ? "; decimal commas need quotes, or ';' between cells" : ""));
    }
    visit(row);
  }
  if (footer && !lowercase(footer->cell(0)).starts_with("end")) {
    warnings.push_back(
        fmt::format("line {}: this row and those below have no frequency, and are left out", footer->line));
  }
}

double cell_number(const CsvRow& row, const CsvLayout::Column& column, std::string_view cell, char decimal) {
  const auto number = parse_cell(cell, decimal);
  if (number) return column.meaning.negated ? -*number : *number;
  const std::string place = fmt::format("column {} ({})", column.index + 1, quote(column.header));
  fail_at_line(row.line, cell.empty() ? place + " is empty"
                                      : fmt::format("{} in {} is not a number", quote(cell), place));
}

/// Degrees per unit, for the phase columns whose headers name none.
double unnamed_angle_unit(const CsvLayout::Column& phase, double largest, const InputOptions& options,
                          std::vector<std::string>& warnings) {
  if (options.angle_unit) return *options.angle_unit == AngleUnit::degree ? 1.0 : 360.0 / two_pi;
  const std::string remedy = "state deg or rad in the header, or with " + spelling_of_option("angle_unit");
  if (largest <= two_pi || largest > 360.0) {
    throw std::invalid_argument(fmt::format("the phase {} has no unit; {}", quote(phase.header), remedy));
  }
  warnings.push_back(
      fmt::format("the phase {} has no unit, and is read as degrees since it reaches {:.4g}; {}",
                  quote(phase.header), largest, remedy));
  return 1.0;
}

double sample_hertz(const CsvRow& row, const CsvLayout::Column& column, char decimal,
                    const InputOptions& options) {
  const auto [number, own_unit] = split_frequency_cell(row.cell(column.index));
  const auto unit = own_unit ? own_unit : column.meaning.unit ? column.meaning.unit : options.frequency_unit;
  if (!unit) {
    throw std::invalid_argument(fmt::format(
        "the frequency column {} has no unit; put one such as (Hz) in its header, or state it with {}",
        quote(column.header), spelling_of_option("frequency_unit")));
  }
  const double hertz = cell_number(row, column, number, decimal) * *unit;
  if (!std::isfinite(hertz)) fail_at_line(row.line, "the frequency is NaN or infinite");
  if (hertz < 0.0) fail_at_line(row.line, fmt::format("the frequency is negative ({:g} Hz)", hertz));
  return hertz;
}

Complex sample_entry(const CsvRow& row, const CsvLayout::Entry& entry, char decimal, double angle_unit) {
  const double first = cell_number(row, entry.first, row.cell(entry.first.index), decimal);
  const double second = cell_number(row, entry.second, row.cell(entry.second.index), decimal);
  if (entry.format == ValueFormat::ma && first < 0.0) {
    fail_at_line(row.line,
                 fmt::format("the magnitude {} is negative; if it is in decibels, put dB in its header",
                             quote(entry.first.header)));
  }
  const auto &first_unit = entry.first.meaning.unit, &second_unit = entry.second.meaning.unit;
  // In "R (kOhm), X" the unit holds for both.
  const Complex value = entry.format == ValueFormat::ri
                            ? Complex(first * first_unit.value_or(second_unit.value_or(1.0)),
                                      second * second_unit.value_or(first_unit.value_or(1.0)))
                            : complex_value(entry.format, first, second * second_unit.value_or(angle_unit)) *
                                  first_unit.value_or(1.0);
  if (!std::isfinite(value.real()) || !std::isfinite(value.imag())) {
    fail_at_line(row.line, fmt::format("{} or {} is NaN or infinity", quote(entry.first.header),
                                       quote(entry.second.header)));
  }
  return value;
}

}  // namespace

FrequencyResponse read_csv(std::string_view text, const InputOptions& options,
                           std::vector<std::string>& warnings) {
  const CsvStart start = find_start(open_csv(text, "\t;,| ", separator_score), options);
  CsvLayout layout;
  try {
    layout = layout_of_headers(start.headers, options, warnings);
  } catch (const std::invalid_argument& error) {
    fail_at_line(start.header.line, error.what());
  }

  // The first pass finds what only all rows together can tell.
  Index samples = 0;
  DecimalMark mark;
  for_each_sample(start, layout, warnings, [&](const CsvRow& row) {
    check_device_size(layout.ports, ++samples);
    mark.observe(split_frequency_cell(row.cell(layout.frequency.index)).first, row.line);
    for (const CsvLayout::Entry& entry : layout.entries) {
      for (const CsvLayout::Column* column : {&entry.first, &entry.second}) {
        // Refused here, so that short rows cannot claim a large matrix.
        if (row.cell(column->index).empty()) cell_number(row, *column, {}, '.');
        mark.observe(row.cell(column->index), row.line);
      }
    }
  });
  const char decimal = mark.decide(start.reader.separator(), options.decimal);

  std::vector<std::string> repeated_warnings;
  std::vector<const CsvLayout::Column*> unnamed_phases;
  for (const CsvLayout::Entry& entry : layout.entries) {
    if (entry.format != ValueFormat::ri && !entry.second.meaning.unit)
      unnamed_phases.push_back(&entry.second);
  }
  double angle_unit = 1.0;
  if (!unnamed_phases.empty()) {
    double largest = 0.0;
    for_each_sample(start, layout, repeated_warnings, [&](const CsvRow& row) {
      for (const auto* phase : unnamed_phases) {
        largest = std::max(largest, std::abs(cell_number(row, *phase, row.cell(phase->index), decimal)));
      }
    });
    angle_unit = unnamed_angle_unit(*unnamed_phases.front(), largest, options, warnings);
  }

  FrequencyResponse response;
  response.parameter = layout.parameter;
  response.z0 =
      reference_of_ports(options.z0.empty() ? std::vector{50.0} : options.z0, layout.ports, "the option z0");
  response.hertz.resize(samples);
  response.values.resize(layout.ports * layout.ports, samples);
  Index k = 0;
  for_each_sample(start, layout, repeated_warnings, [&](const CsvRow& row) {
    response.hertz[k] = sample_hertz(row, layout.frequency, decimal, options);
    for (Index entry = 0; entry < response.values.rows(); ++entry) {
      response.values(entry, k) = sample_entry(row, layout.entries[entry], decimal, angle_unit);
    }
    ++k;
  });
  if (layout.parameter == Parameter::S && options.z0.empty()) {
    warnings.push_back("the S-parameters are taken to refer to 50 ohm; state the reference with " +
                       spelling_of_option("z0"));
  }
  tidy_samples(response, warnings);
  return response;
}

}  // namespace phstudy
