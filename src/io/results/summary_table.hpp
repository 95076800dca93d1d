// Reads the /summary of a results file.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/hdf5/hdf5.hpp"
#include "io/results/case_record.hpp"

namespace phstudy {

/// /summary as read from a results file. It is held as columns, which takes far less memory than rows.
class SummaryTable {
 public:
  explicit SummaryTable(const hdf5::Group& group);

  [[nodiscard]] std::size_t size() const { return numbers_.front().size(); }
  [[nodiscard]] CaseSummary row(std::size_t index) const;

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
    void read(const hdf5::Dataset& dataset);
  };

  std::vector<TextColumn> texts_;
  std::vector<std::vector<double>> numbers_;
  std::map<std::string, ValueColumn> parameters_, settings_;
};

}  // namespace phstudy
