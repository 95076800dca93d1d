#include "io/inputs/csv/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <stdexcept>

#include "io/files/text.hpp"
#include "io/inputs/csv/complex_cell.hpp"
#include "io/inputs/csv/csv_layout.hpp"
#include "io/inputs/csv/csv_makers.hpp"
#include "io/inputs/csv/csv_rows.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy {
namespace {

/// Calls its argument on every row of samples.
using SampleRows = std::function<void(const std::function<void(const CsvRow&)>&)>;

std::vector<ColumnContents> contents_of_columns(const SampleRows& rows, std::size_t columns) {
  // The first value may be real and written so, but not this many.
  constexpr std::size_t rows_that_show_complex = 16;
  std::vector<ColumnContents> contents(columns, {true, false, 0});
  std::size_t count = 0;
  rows([&](const CsvRow& row) {
    ++count;
    for (std::size_t k = 0; k < row.cells.size(); ++k) {
      ColumnContents& column = contents[k];
      column.empty = column.empty && stands_for_no_value(row.cells[k]);
      column.complex =
          column.complex || (count <= rows_that_show_complex && parse_complex_cell(row.cells[k]));
      column.digest = 31 * column.digest + std::hash<std::string>{}(row.cells[k]);
    }
  });
  return contents;
}

[[noreturn]] void refuse_cell(const CsvRow& row, const CsvLayout::Column& column) {
  const std::string_view cell = row.cell(column.index);
  const std::string place = fmt::format("column {} ({})", column.index + 1, quote(column.header));
  fail_at_line(row.line, cell.empty() ? place + " is empty"
                                      : fmt::format("{} in {} is not a number", quote(cell), place));
}

Complex cell_value(const CsvRow& row, const CsvLayout::Column& column, char decimal) {
  const std::string_view cell = row.cell(column.index);
  if (const auto number = parse_cell(cell, decimal)) return *number;
  const auto value =
      column.meaning.part == ColumnMeaning::Part::whole ? parse_complex_cell(cell) : std::nullopt;
  if (!value) refuse_cell(row, column);
  return *value;
}

double sample_hertz(const CsvRow& row, const CsvLayout::Column& column, char decimal,
                    const InputOptions& options) {
  const auto [text, own_unit] = split_frequency_cell(row.cell(column.index));
  const auto unit = own_unit ? own_unit : column.meaning.unit ? column.meaning.unit : options.frequency_unit;
  if (!unit) {
    throw std::invalid_argument(fmt::format(
        "the frequency column {} has no unit; put one such as (Hz) in its header, or state it with {}",
        quote(column.header), spelling_of_option("frequency_unit")));
  }
  auto number = parse_cell(text, decimal);
  // NumPy writes every column of a complex array as complex.
  if (const auto whole = number ? std::nullopt : parse_complex_cell(text); whole && whole->imag() == 0.0)
    number = whole->real();
  if (!number) refuse_cell(row, column);
  const double hertz = *number * *unit;
  if (!std::isfinite(hertz)) fail_at_line(row.line, "the frequency is NaN or infinite");
  if (hertz < 0.0) fail_at_line(row.line, fmt::format("the frequency is negative ({:g} Hz)", hertz));
  return hertz;
}

Complex sample_entry(const CsvRow& row, const CsvLayout::Entry& entry, char decimal, double angle_unit) {
  std::array<Complex, 2> numbers{};
  for (std::size_t k = 0; k < entry.columns.size(); ++k)
    numbers.at(k) = cell_value(row, entry.columns[k], decimal);
  try {
    return entry.value(numbers[0], numbers[1], angle_unit);
  } catch (const std::invalid_argument& error) {
    fail_at_line(row.line, error.what());
  }
}

FrequencyResponse read_sample_rows(const SampleRows& rows, char separator, const CsvLayout& layout,
                                   const InputOptions& options, std::vector<std::string>& warnings) {
  // The first passes find what only all rows together can tell.
  Index samples = 0;
  DecimalMark mark;
  rows([&](const CsvRow& row) {
    check_device_size(layout.ports, ++samples);
    mark.observe(split_frequency_cell(row.cell(layout.frequency.index)).first, row.line);
    for (const CsvLayout::Entry& entry : layout.entries) {
      for (const CsvLayout::Column& column : entry.columns) {
        // Refused here, so that short rows cannot claim a large matrix.
        if (row.cell(column.index).empty()) refuse_cell(row, column);
        mark.observe(row.cell(column.index), row.line);
      }
    }
  });
  const char decimal = mark.decide(separator, options.decimal);
  const auto largest_in = [&](const std::vector<std::size_t>& columns) {
    double largest = 0.0;
    rows([&](const CsvRow& row) {
      for (const std::size_t k : columns)
        largest = std::max(largest, std::abs(parse_cell(row.cell(k), decimal).value_or(0.0)));
    });
    return largest;
  };
  const double angle_unit = layout.angle_unit(largest_in, options, warnings);

  FrequencyResponse response{layout.parameter,
                             Vector(samples),
                             ComplexMatrix(layout.ports * layout.ports, samples),
                             stated_reference(options, layout.parameter, layout.ports, warnings),
                             {}};
  Index k = 0;
  rows([&](const CsvRow& row) {
    response.hertz[k] = sample_hertz(row, layout.frequency, decimal, options);
    for (Index entry = 0; entry < response.values.rows(); ++entry)
      response.values(entry, k) = sample_entry(row, layout.entries[entry], decimal, angle_unit);
    ++k;
  });
  return response;
}

}  // namespace

FrequencyResponse read_csv(std::string_view text, const InputOptions& options,
                           std::vector<std::string>& warnings) {
  const CsvStart start = find_csv_start(text, options);
  const std::optional<InputOptions> of_maker = options_of_maker(start.headers, options);
  std::vector<std::string> row_warnings;
  // An instrument writes its file as it measures, and may be stopped at any point.
  const SampleRows rows = [&](const std::function<void(const CsvRow&)>& visit) {
    row_warnings.clear();
    for_each_sample(start, of_maker.has_value(), row_warnings, visit);
  };
  const std::vector<ColumnContents> contents = contents_of_columns(rows, start.headers.size());

  InputOptions known = of_maker.value_or(options);
  // LTspice writes hertz, and is known by this header beside complex cells.
  const std::size_t frequency = frequency_column(start.headers);
  if (!known.frequency_unit && frequency < start.headers.size() &&
      lowercase(start.headers[frequency]) == "freq." &&
      std::any_of(contents.begin(), contents.end(),
                  [](const ColumnContents& column) { return column.complex; }))
    known.frequency_unit = 1.0;
  CsvLayout layout;
  try {
    layout = layout_of_headers(start.headers, contents, known);
  } catch (const std::invalid_argument& error) {
    fail_at_line(start.header.line, error.what());
  }
  if (!layout.left_out.empty() && !of_maker) warnings.push_back("columns left out: " + layout.left_out);
  warnings.insert(warnings.end(), row_warnings.begin(), row_warnings.end());
  return read_sample_rows(rows, start.reader.separator(), layout, known, warnings);
}

}  // namespace phstudy
