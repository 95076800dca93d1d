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

/// Real and imaginary part are preferred where an instrument saves several forms.
CsvLayout::Entry pair_columns(const CsvColumns& columns, Parameter parameter, const InputOptions& options) {
  const auto find = [&](Quantity part) -> const CsvColumn* {
    CsvColumns found;
    const CsvColumn* last = nullptr;
    for (const CsvColumn& column : columns) {
      if (column.meaning.part == part) found.push_back(*(last = &column));
    }
    if (found.size() > 1) refuse_columns(listed_headers(found) + " name the same quantity");
    return last;
  };
  const auto *real = find(Quantity::real), *imaginary = find(Quantity::imaginary);
  if (real != nullptr && imaginary != nullptr) return {ValueFormat::ri, *real, *imaginary};
  if (const auto* phase = find(Quantity::phase)) {
    if (const auto* magnitude = find(Quantity::magnitude)) return {ValueFormat::ma, *magnitude, *phase};
    if (const auto* decibel = find(Quantity::decibel)) return {ValueFormat::db, *decibel, *phase};
    if (const auto* level = find(Quantity::level)) {
      if (level->meaning.unit) return {ValueFormat::ma, *level, *phase};
      if (options.value_format.value_or(ValueFormat::ri) != ValueFormat::ri)
        return {*options.value_format, *level, *phase};
      if (parameter != Parameter::S) return {ValueFormat::ma, *level, *phase};
      throw std::invalid_argument(
          fmt::format("{} may be a magnitude (MA) or decibels (DB); state which with {}",
                      quote(level->header), spelling_of_option("value_format")));
    }
  }
  if (columns.size() == 2 && columns[0].meaning.part == Quantity::level &&
      columns[1].meaning.part == Quantity::level) {
    CsvColumns pair = columns;
    name_plain_pair(pair, options);
    return {*options.value_format, pair[0], pair[1]};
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
      if (found == by_entry.end()) {
        refuse_columns(fmt::format("{0}({1},{2}) is missing: a {3}-port needs all {4} entries",
                                   name_of(layout.parameter), row, column, layout.ports,
                                   layout.ports * layout.ports));
      }
      layout.entries.push_back(pair_columns(found->second, layout.parameter, options));
    }
  }
}

}  // namespace

CsvLayout layout_of_headers(const std::vector<std::string>& headers, const InputOptions& options,
                            std::vector<std::string>& warnings) {
  CsvColumns frequencies, values, others;
  for (std::size_t index = 0; index < headers.size(); ++index) {
    if (headers[index] == "-") continue;
    CsvColumn column{index, headers[index], meaning_of_header(headers[index])};
    const Quantity part = column.meaning.part;
    (part == Quantity::frequency ? frequencies
     : part == Quantity::none    ? others
                                 : values)
        .push_back(std::move(column));
  }
  if (frequencies.empty()) refuse_columns("no column is named as the frequency");
  if (frequencies.size() > 1) refuse_columns(listed_headers(frequencies) + " all name a frequency");
  if (values.empty()) {
    // An empty column, as spreadsheets leave at the margin, is not one of the pair.
    std::erase_if(others, [&](const CsvColumn& column) {
      return column.header.empty() && column.index < frequencies[0].index;
    });
    name_plain_pair(others, options);
    values.swap(others);
  }
  inherit_from_neighbours(values);

  CsvLayout layout;
  layout.frequency = frequencies.front();
  layout.parameter = choose_parameter(values, options);
  std::erase_if(values, [&](const CsvColumn& column) {
    return column.meaning.parameter.value_or(layout.parameter) != layout.parameter;
  });
  require_known_unit(layout.frequency);
  place_entries(layout, values, options);
  for (const CsvLayout::Entry& entry : layout.entries) {
    require_known_unit(entry.first);
    require_known_unit(entry.second);
  }
  std::erase_if(others, [](const CsvColumn& column) { return column.header.empty(); });
  if (!others.empty()) warnings.push_back("columns left out: " + listed_headers(others));
  return layout;
}

}  // namespace phstudy
