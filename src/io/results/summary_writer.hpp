// Writes the /summary of a results file.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/files/scratch_records.hpp"
#include "io/hdf5/hdf5.hpp"
#include "io/results/case_record.hpp"

namespace phstudy {

/// Collects the rows of /summary in any order, and writes them a block at a time.
class SummaryWriter {
 public:
  explicit SummaryWriter(std::size_t rows) : places_(rows) {}

  void set(std::size_t row, const CaseSummary& summary);
  [[nodiscard]] CaseSummary at(std::size_t row) const;
  /// Every row must have been set.
  void write(const hdf5::Group& group) const;

 private:
  /// What the cases have for a device parameter or swept setting.
  struct ValueKinds {
    bool numbers = false;
    bool texts = false;
  };

  void write_block(const hdf5::Group& group, std::size_t first, std::size_t end) const;

  ScratchRecords scratch_;
  std::vector<ScratchRecords::Place> places_;
  std::map<std::string, ValueKinds> parameters_, settings_;
};

}  // namespace phstudy
