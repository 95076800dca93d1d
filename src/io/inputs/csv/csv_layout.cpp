#include "io/inputs/csv/csv_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <stdexcept>

#include "io/files/text.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy {
namespace {

using CsvColumn = CsvLayout::Column;
using CsvColumns = std::vector<CsvColumn>;
using Quantity = ColumnMeaning::Part;

[[noreturn]] void refuse_columns(const std::string& cause) {
  throw std::invalid_argument(
      fmt::format("{}; rename the headers, or state them, such as 'freq Hz, re Z11, im Z11', with {}", cause,
                  spelling_of_option("columns")));
}

std::string listed_headers(const CsvColumns& columns) {
  std::vector<std::string> headers;
  for (const CsvColumn& column : columns) {
    if (headers.size() == 6)
      return fmt::format("{} and {} more", fmt::join(headers, ", "), columns.size() - 6);
    headers.push_back(column.header.empty() ? fmt::format("column {}", column.index + 1)
                                            : quote(column.header));
  }
  return fmt::format("{}", fmt::join(headers, ", "));
}

/// Two unnamed columns beside the frequency are a one-port's, in the stated format.
void name_plain_pair(CsvColumns& pair, const InputOptions& options) {
  if (pair.size() != 2)
    refuse_columns("no column is named as a real or imaginary part, a magnitude or a phase");
  if (!options.value_format) {
    throw std::invalid_argument(
        fmt::format("{} may be real and imaginary part (RI), magnitude and phase (MA) or dB and phase (DB); "
                    "state which with {}",
                    listed_headers(pair), spelling_of_option("value_format")));
  }
  const ValueFormat format = *options.value_format;
  pair[0].meaning.part = format == ValueFormat::ri   ? Quantity::real
                         : format == ValueFormat::ma ? Quantity::magnitude
                                                     : Quantity::decibel;
  pair[1].meaning.part = format == ValueFormat::ri ? Quantity::imaginary : Quantity::phase;
}

/// In "|Z21|, Phase" the second column belongs to the first.
void inherit_from_neighbours(CsvColumns& values) {
  for (std::size_t k = 1; k < values.size(); ++k) {
    ColumnMeaning& meaning = values[k].meaning;
    const ColumnMeaning& before = values[k - 1].meaning;
    const bool second = meaning.part == Quantity::imaginary || meaning.part == Quantity::phase;
    if (!second || meaning.row != 0 || (meaning.parameter && meaning.parameter != before.parameter)) continue;
    meaning.parameter = before.parameter;
    meaning.row = before.row;
    meaning.column = before.column;
  }
}

Parameter choose_parameter(const CsvColumns& values, const InputOptions& options) {
  std::set<Parameter> named;
  for (const CsvColumn& column : values) {
    if (column.meaning.parameter) named.insert(*column.meaning.parameter);
  }
  if (named.size() == 1) return *named.begin();
  if (options.parameter && (named.empty() || named.contains(*options.parameter))) return *options.parameter;
  throw std::invalid_argument(
      fmt::format("{} {}; state S, Z or Y with {}", listed_headers(values),
                  named.empty() ? "do not say which parameter they hold" : "hold several parameters",
                  spelling_of_option("parameter")));
}

/// How plainly a header says what it holds: "Re(Z)" before "R", and both before "Z2 Real".
int plainness(const ColumnMeaning& meaning) {
  return (meaning.wholly_known ? 4 : 0) + (meaning.parameter ? 2 : 0) + (meaning.part_is_implied ? 0 : 1);
}

/// The column that names `part` most plainly, if any does. Rivals are an error, unless they hold the same
/// cells.
std::optional<CsvColumn> plainest_column(const CsvColumns& columns, Quantity part) {
  CsvColumns best;
  for (const CsvColumn& column : columns) {
    if (column.meaning.part != part) continue;
    if (!best.empty() && plainness(column.meaning) > plainness(best.front().meaning)) best.clear();
    if (best.empty() ||
        (plainness(column.meaning) == plainness(best.front().meaning) &&
         (column.contents.digest == 0 || column.contents.digest != best.front().contents.digest)))
      best.push_back(column);
  }
  if (best.size() > 1) {
    refuse_columns(listed_headers(best) +
                   (part == Quantity::frequency ? " all name a frequency" : " name the same quantity"));
  }
  return best.empty() ? std::nullopt : std::optional(best.front());
}

/// Whole numbers are preferred where an instrument saves several forms, and then real and imaginary part.
CsvLayout::Entry pair_columns(const CsvColumns& columns, Parameter parameter, const InputOptions& options) {
  const auto find = [&](Quantity part) { return plainest_column(columns, part); };
  if (const auto whole = find(Quantity::whole)) return {ValueFormat::ri, {*whole}};
  const auto real = find(Quantity::real), imaginary = find(Quantity::imaginary);
  if (real && imaginary) return {ValueFormat::ri, {*real, *imaginary}};
  if (const auto phase = find(Quantity::phase)) {
    if (const auto magnitude = find(Quantity::magnitude)) return {ValueFormat::ma, {*magnitude, *phase}};
    if (const auto decibel = find(Quantity::decibel)) return {ValueFormat::db, {*decibel, *phase}};
    if (const auto level = find(Quantity::level)) {
      if (level->meaning.unit) return {ValueFormat::ma, {*level, *phase}};
      if (const ValueFormat stated = options.value_format.value_or(ValueFormat::ri);
          stated != ValueFormat::ri)
        return {stated, {*level, *phase}};
      if (parameter != Parameter::S) return {ValueFormat::ma, {*level, *phase}};
      throw std::invalid_argument(
          fmt::format("{} may be a magnitude (MA) or decibels (DB); state which with {}",
                      quote(level->header), spelling_of_option("value_format")));
    }
  }
  if (columns.size() == 2 && columns[0].meaning.part == Quantity::level &&
      columns[1].meaning.part == Quantity::level) {
    CsvColumns pair = columns;
    name_plain_pair(pair, options);
    return {*options.value_format, pair};
  }
  refuse_columns(fmt::format(
      "a real and an imaginary part, or a magnitude and a phase, are needed, but there is only {}",
      listed_headers(columns)));
}

void require_known_unit(const CsvColumn& column) {
  if (column.meaning.unknown_unit.empty()) return;
  refuse_columns(fmt::format("the unit {} in {} is unknown or ambiguous", quote(column.meaning.unknown_unit),
                             quote(column.header)));
}

void place_entries(CsvLayout& layout, const CsvColumns& values, const InputOptions& options) {
  std::map<std::pair<Index, Index>, CsvColumns> by_entry;
  for (const CsvColumn& column : values) {
    by_entry[{column.meaning.row, column.meaning.column}].push_back(column);
    layout.ports = std::max({layout.ports, column.meaning.row, column.meaning.column});
  }
  // One reflection, such as S22 alone, is a one-port.
  if (const auto entry = by_entry.begin()->first; by_entry.size() == 1 && entry.first == entry.second) {
    layout.ports = 1;
    layout.entries.push_back(pair_columns(values, layout.parameter, options));
    return;
  }
  check_device_size(layout.ports, 1);
  for (const auto& [entry, columns] : by_entry) {
    if (entry.first == 0 || entry.second == 0) {
      refuse_columns(listed_headers(columns) + " must name an entry, with ports counted from 1");
    }
  }
  for (Index column = 1; column <= layout.ports; ++column) {
    for (Index row = 1; row <= layout.ports; ++row) {
      const auto found = by_entry.find({row, column});
      if (found != by_entry.end()) {
        layout.entries.push_back(pair_columns(found->second, layout.parameter, options));
        continue;
      }
      const bool fillable = layout.ports == 2 || by_entry.contains({column, row});
      if (!fillable || !(options.fill_symmetric || options.measured_as)) {
        refuse_columns(fmt::format("{0}({1},{2}) is missing: a {3}-port needs all {4} entries{5}",
                                   name_of(layout.parameter), row, column, layout.ports,
                                   layout.ports * layout.ports,
                                   fillable ? ", unless --fill symmetric or --measured-as applies" : ""));
      }
      layout.entries.emplace_back();
    }
  }
}

/// Beside columns that name their parameter, "E Real" and "AC Amplitude" are other quantities.
void drop_other_quantities(CsvColumns& values) {
  std::size_t numbers_named = 0;
  for (const CsvColumn& column : values) {
    if (column.meaning.parameter) numbers_named += column.meaning.part == Quantity::whole ? 2 : 1;
  }
  if (numbers_named < 2) return;
  std::erase_if(values, [](const CsvColumn& column) {
    return !column.meaning.parameter && !column.meaning.wholly_known;
  });
}

CsvLayout layout_of_columns(const CsvColumns& columns, const InputOptions& options) {
  CsvLayout layout;
  const auto frequency = plainest_column(columns, Quantity::frequency);
  if (!frequency) refuse_columns("no column is named as the frequency");
  layout.frequency = *frequency;
  CsvColumns values, others;
  for (const CsvColumn& column : columns) {
    if (column.meaning.part != Quantity::frequency)
      (column.meaning.part == Quantity::none ? others : values).push_back(column);
  }
  if (values.empty()) {
    // An empty column, as spreadsheets leave at the margin, is not one of the pair.
    std::erase_if(others, [&](const CsvColumn& column) {
      return column.header.empty() && column.index < layout.frequency.index;
    });
    name_plain_pair(others, options);
    values.swap(others);
  }
  inherit_from_neighbours(values);
  drop_other_quantities(values);

  layout.parameter = choose_parameter(values, options);
  std::erase_if(values, [&](const CsvColumn& column) {
    return column.meaning.parameter.value_or(layout.parameter) != layout.parameter;
  });
  require_known_unit(layout.frequency);
  place_entries(layout, values, options);
  for (const CsvLayout::Entry& entry : layout.entries) {
    for (const CsvColumn& column : entry.columns) require_known_unit(column);
  }
  return layout;
}

/// Memory traces and empty columns are used only if the table is nothing without them, so that a hole in the
/// data is reported as such.
CsvLayout layout_without_idle_columns(const CsvColumns& columns, const InputOptions& options) {
  CsvColumns active = columns;
  std::erase_if(active,
                [](const CsvColumn& column) { return column.contents.empty || column.meaning.memory; });
  try {
    return layout_of_columns(active, options);
  } catch (const std::invalid_argument& error) {
    if (active.size() == columns.size()) throw;
    try {
      return layout_of_columns(columns, options);
    } catch (const std::invalid_argument&) {
      throw std::invalid_argument(error.what());
    }
  }
}

/// Leaves unmentioned the columns that are empty, and those that are another form of what was taken.
std::string headers_left_out(CsvColumns columns, const CsvLayout& layout) {
  std::set<std::size_t> used{layout.frequency.index};
  std::set<Quantity> parts{Quantity::none, Quantity::frequency};
  for (const CsvLayout::Entry& entry : layout.entries) {
    for (const CsvColumn& column : entry.columns) {
      used.insert(column.index);
      parts.insert(column.meaning.part);
    }
  }
  std::erase_if(columns, [&](const CsvColumn& column) {
    return used.contains(column.index) || column.header.empty() || column.contents.empty ||
           (!column.meaning.memory &&
            (!parts.contains(column.meaning.part) ||
             column.meaning.parameter.value_or(layout.parameter) != layout.parameter));
  });
  return listed_headers(columns);
}

}  // namespace

std::size_t frequency_column(const std::vector<std::string>& headers) {
  std::size_t best = headers.size();
  int most_plain = -1;
  for (std::size_t index = 0; index < headers.size(); ++index) {
    const ColumnMeaning meaning = meaning_of_header(headers[index]);
    if (meaning.part != Quantity::frequency || plainness(meaning) <= most_plain) continue;
    best = index;
    most_plain = plainness(meaning);
  }
  return best;
}

CsvLayout layout_of_headers(const std::vector<std::string>& headers,
                            const std::vector<ColumnContents>& contents, const InputOptions& options) {
  CsvColumns columns;
  for (std::size_t index = 0; index < headers.size(); ++index) {
    if (headers[index] == "-") continue;
    CsvColumn column{index, headers[index], meaning_of_header(headers[index]), contents[index]};
    Quantity& part = column.meaning.part;
    if (column.contents.complex && (part == Quantity::none || part == Quantity::level))
      part = Quantity::whole;
    columns.push_back(std::move(column));
  }
  CsvLayout layout = layout_without_idle_columns(columns, options);
  layout.left_out = headers_left_out(std::move(columns), layout);
  return layout;
}

}  // namespace phstudy
