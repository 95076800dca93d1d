// A table of conclusions about a whole study, and its place in a results file: /answers/<table>/<column>.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/files/scratch_records.hpp"
#include "io/hdf5/hdf5.hpp"
#include "model/device.hpp"

namespace phstudy {

struct AnswerColumn {
  enum class Kind { text, whole, real };

  std::string name;
  Kind kind = Kind::real;
};

/// Some tables have a row for each device, so the rows are kept out of memory.
class AnswerTable {
 public:
  class Cell {
   public:
    Cell(std::string text) : value_(std::move(text)) {}
    Cell(std::string_view text) : value_(std::string(text)) {}
    template <typename Number, typename = std::enable_if_t<std::is_arithmetic_v<Number>>>
    Cell(Number number) : value_(static_cast<double>(number)) {}

   private:
    friend class AnswerTable;
    ParameterValue value_;
  };
  using Row = std::vector<ParameterValue>;

  /// `columns` holds the names with blanks between them, each with ":text" or ":whole" unless it is real.
  AnswerTable(std::string name, std::string_view columns);

  void add(const std::vector<Cell>& cells);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<AnswerColumn>& columns() const { return columns_; }
  /// The position of a column in a row.
  [[nodiscard]] std::size_t place_of(std::string_view column) const;
  [[nodiscard]] std::size_t size() const { return places_.size(); }
  [[nodiscard]] Row row(std::size_t index) const { return rows_.get<Row>(places_.at(index)); }

 private:
  std::string name_;
  std::vector<AnswerColumn> columns_;
  ScratchRecords rows_;
  std::vector<ScratchRecords::Place> places_;
};

void write_answer_table(const hdf5::Group& root, const AnswerTable& table);

/// Fills the empty `table`. Returns false, and adds nothing, if the file lacks it or one of its columns.
bool read_answer_table(const hdf5::Group& root, AnswerTable& table);

}  // namespace phstudy
