// Splits text into rows and cells, and reads the numbers in them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Rows, cells and numbers of tables as spreadsheets save them. Errors are std::invalid_argument.
namespace phstudy {

struct CsvRow {
  std::size_t line = 0;
  /// Unquoted and trimmed, without the empty ones at the end.
  std::vector<std::string> cells;

  /// Empty past the last cell.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
  }
  /// Whether it starts with '#', '!', '%' or '//', and not with a spreadsheet's error.
  [[nodiscard]] bool is_comment() const;
};

/// Reads rows from decoded text; a copy goes on from the same place. The separator ' ' stands for any run of
/// blanks.
class CsvReader {
 public:
  CsvReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  /// The next row that is not empty; false at the end.
  bool next(CsvRow& row);
  [[nodiscard]] char separator() const { return separator_; }

 private:
  std::string take_cell();
  std::optional<std::string> take_quoted_cell();
  [[nodiscard]] bool separates(char c) const;

  std::string_view rest_;
  char separator_;
  std::size_t line_ = 1;
};

/// Finds the separator: the one in Excel's "sep=" line, or the one of `candidates` that gives the first rows
/// the highest total `score`, the earlier on a tie.
CsvReader open_csv(std::string_view text, std::string_view candidates, std::size_t (*score)(const CsvRow&));

/// A number with `decimal` as its mark; the other of '.' and ',', a space or an apostrophe may group
/// thousands.
std::optional<double> parse_cell(std::string_view cell, char decimal);
/// With either mark.
bool is_number_cell(std::string_view cell);
/// Empty, or a word such as "n/a", "NaN", "none" or "-".
bool stands_for_no_value(std::string_view cell);

/// Tells the decimal mark of a table from its numbers: "1,234" could be either, but "0,5" could not.
class DecimalMark {
 public:
  void observe(std::string_view cell, std::size_t line);
  /// `stated` settles what the numbers leave open. Throws if they contradict each other or nothing settles
  /// it.
  [[nodiscard]] char decide(char separator, std::optional<char> stated) const;

 private:
  struct Example {
    std::string cell;
    std::size_t line;
  };
  std::optional<Example> point_, comma_, either_;
};

}  // namespace phstudy
