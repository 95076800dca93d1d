#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "io/case_record.hpp"
#include "io/hdf5.hpp"

namespace phstudy {

/// /summary of a results file: the cases' summaries, held as columns, which takes far less memory than rows.
class SummaryTable {
 public:
  /// Empty, with room for `rows`.
  explicit SummaryTable(std::size_t rows);
  static SummaryTable read(const hdf5::Group& group);

  [[nodiscard]] std::size_t size() const { return numbers_.front().size(); }
  void add(const CaseSummary& summary);
  [[nodiscard]] CaseSummary row(std::size_t index) const;
  /// Row k of the file is row order[k] of the table.
  void write(const hdf5::Group& group, std::span<const std::size_t> order) const;

 private:
  class TextColumn {
   public:
    void add(std::string_view text);
    [[nodiscard]] std::string at(std::size_t index) const;
    [[nodiscard]] std::size_t size() const { return ends_.size(); }

   private:
    std::string letters_;
    std::vector<std::size_t> ends_;
  };
  /// A device parameter or swept setting. A case has a number, a text or neither; either column may end
  /// early.
  struct ValueColumn {
    std::vector<double> numbers;
    TextColumn texts;

    void set(std::size_t index, const ParameterValue& value);
    [[nodiscard]] std::optional<ParameterValue> at(std::size_t index) const;
    void write(const hdf5::Group& group, const std::string& name, std::span<const std::size_t> order) const;
    void read(const hdf5::Dataset& dataset);
  };

  std::vector<TextColumn> texts_;
  std::vector<std::vector<double>> numbers_;
  std::map<std::string, ValueColumn> parameters_, settings_;
};

/// A column that every summary has, and its value in one.
struct SummaryCell {
  std::string_view column;
  std::variant<std::string, Index, double> value;
};

std::vector<SummaryCell> cells_of(const CaseSummary& summary);

inline constexpr std::string_view parameter_column_prefix = "parameter_";
inline constexpr std::string_view setting_column_prefix = "setting_";

/// Numbers in the shortest form that reads back the same.
std::string value_text(const ParameterValue& value);

}  // namespace phstudy
