// Assigns the columns of a table to the frequency and the entries of the matrix.
#pragma once

#include <string>
#include <vector>

#include "io/inputs/csv/csv_columns.hpp"

namespace phstudy {

/// Which columns of a CSV file hold the frequency and each entry of the matrix.
struct CsvLayout {
  struct Column {
    std::size_t index = 0;
    std::string header;
    ColumnMeaning meaning;
  };
  struct Entry {
    ValueFormat format = ValueFormat::ri;
    Column first, second;
  };

  Parameter parameter = Parameter::S;
  Index ports = 0;
  Column frequency;
  /// Column by column of the matrix, like FrequencyResponse::values.
  std::vector<Entry> entries;
};

/// Throws std::invalid_argument with what is missing or ambiguous, and how to state it.
CsvLayout layout_of_headers(const std::vector<std::string>& headers, const InputOptions& options,
                            std::vector<std::string>& warnings);

}  // namespace phstudy
