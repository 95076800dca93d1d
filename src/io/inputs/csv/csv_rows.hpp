// Finds the sweep in a file of text: its separator, its headers and its rows of samples.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/inputs/csv/csv_table.hpp"
#include "io/inputs/input_options.hpp"

/// Errors are std::invalid_argument, with the line.
namespace phstudy {

/// Where the samples start, and the headers above them.
struct CsvStart {
  CsvReader reader;
  CsvRow header;
  std::vector<std::string> headers;
};

/// The headers are the option `columns`, if it is given.
CsvStart find_csv_start(std::string_view text, const InputOptions& options);

/// Whether a row of headers names a frequency above rows of at least three numbers.
bool holds_csv_sweep(std::string_view text);

/// A cell such as "10 kHz": the number, and hertz per unit if there is one.
std::pair<std::string_view, std::optional<double>> split_frequency_cell(std::string_view cell);

/// Calls `visit` on every row of samples. Text and other tables may follow them, but not interrupt them. If
/// `may_be_cut`, a short last row is left out.
void for_each_sample(const CsvStart& start, bool may_be_cut, std::vector<std::string>& warnings,
                     const std::function<void(const CsvRow&)>& visit);

}  // namespace phstudy
