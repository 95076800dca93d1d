// Assigns the columns of a table to the frequency and the entries of the matrix.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/inputs/csv/csv_columns.hpp"

namespace phstudy {

/// What the cells of a column show.
struct ColumnContents {
  bool empty = false;
  bool complex = false;
  /// Equal for columns with the same cells; 0 if it is not known.
  std::size_t digest = 0;
};

/// Which columns of a table hold the frequency and each entry of the matrix.
struct CsvLayout {
  struct Column {
    std::size_t index = 0;
    std::string header;
    ColumnMeaning meaning;
    ColumnContents contents;
  };
  struct Entry {
    ValueFormat format = ValueFormat::ri;
    /// A pair in `format`, one of complex numbers, or none for an entry that was not measured.
    std::vector<Column> columns;

    /// From a number of each column. `angle_unit` is for a phase whose header names none.
    [[nodiscard]] Complex value(Complex first, Complex second, double angle_unit) const;
  };

  Parameter parameter = Parameter::S;
  Index ports = 0;
  Column frequency;
  /// Column by column of the matrix, like FrequencyResponse::values.
  std::vector<Entry> entries;
  /// The headers of the columns that mean something else, as a list for a message.
  std::string left_out;

  /// Degrees per unit of the phases whose headers name none. `largest` gives the largest size in some
  /// columns.
  [[nodiscard]] double angle_unit(const std::function<double(const std::vector<std::size_t>&)>& largest,
                                  const InputOptions& options, std::vector<std::string>& warnings) const;
};

/// The column that names the frequency most plainly; past the last if there is none.
std::size_t frequency_column(const std::vector<std::string>& headers);

/// `contents` has an item for each header. Throws std::invalid_argument with what is missing or ambiguous,
/// and how to state it.
CsvLayout layout_of_headers(const std::vector<std::string>& headers,
                            const std::vector<ColumnContents>& contents, const InputOptions& options);

}  // namespace phstudy
