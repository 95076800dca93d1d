#include "io/results/summary_writer.hpp"

#include <algorithm>

#include "io/results/case_codec.hpp"
#include "io/results/summary_columns.hpp"

namespace phstudy {
namespace {

constexpr std::size_t summary_block_rows = 512;

/// Some rows of every column.
class ColumnBlocks {
 public:
  /// The cells of each row come in the same order.
  void start_row() { next_ = 0; }

  template <typename T>
  void add(std::string_view column, T value) {
    if (next_ == blocks_.size()) blocks_.emplace_back(column, std::vector<T>());
    std::get<std::vector<T>>(blocks_[next_++].second).push_back(std::move(value));
  }

  void write(const hdf5::Group& group, std::size_t first, std::size_t rows) const {
    for (const auto& block : blocks_) {
      std::visit([&](const auto& values) { group.write_rows(block.first, rows, first, std::span(values)); },
                 block.second);
    }
  }

 private:
  using Values = std::variant<std::vector<std::string>, std::vector<Index>, std::vector<double>>;
  std::vector<std::pair<std::string, Values>> blocks_;
  std::size_t next_ = 0;
};

std::string value_column(std::string_view prefix, const std::string& name) {
  return hdf5::escape_name(std::string(prefix) + name);
}

}  // namespace

void SummaryWriter::set(std::size_t row, const CaseSummary& summary) {
  places_.at(row) = scratch_.put(summary);
  const auto note = [](std::map<std::string, ValueKinds>& columns, const DeviceParameters& values) {
    for (const auto& [name, value] : values)
      (std::holds_alternative<double>(value) ? columns[name].numbers : columns[name].texts) = true;
  };
  note(parameters_, summary.parameters);
  note(settings_, summary.swept);
}

CaseSummary SummaryWriter::at(std::size_t row) const { return scratch_.get<CaseSummary>(places_.at(row)); }

void SummaryWriter::write_block(const hdf5::Group& group, std::size_t first, std::size_t end) const {
  ColumnBlocks blocks;
  const auto add_values = [&](std::string_view prefix, const auto& columns, const DeviceParameters& values) {
    for (const auto& [name, kinds] : columns) {
      const auto found = values.find(name);
      if (kinds.texts) {
        blocks.add(value_column(prefix, name), found == values.end() ? "" : value_text(found->second));
      } else {
        blocks.add(value_column(prefix, name),
                   found == values.end() ? not_a_number : std::get<double>(found->second));
      }
    }
  };
  for (std::size_t row = first; row < end; ++row) {
    const CaseSummary summary = at(row);
    blocks.start_row();
    for (const SummaryCell& cell : cells_of(summary))
      std::visit([&](const auto& value) { blocks.add(cell.column, value); }, cell.value);
    add_values(parameter_column_prefix, parameters_, summary.parameters);
    add_values(setting_column_prefix, settings_, summary.swept);
  }
  blocks.write(group, first, places_.size());
}

void SummaryWriter::write(const hdf5::Group& group) const {
  for (std::size_t first = 0; first < places_.size(); first += summary_block_rows)
    write_block(group, first, std::min(first + summary_block_rows, places_.size()));
  const auto mark_mixed = [&](std::string_view prefix, const auto& columns) {
    for (const auto& [name, kinds] : columns) {
      if (kinds.texts && kinds.numbers)
        group.dataset(value_column(prefix, name)).set_attribute(mixed_column_attribute, 1);
    }
  };
  mark_mixed(parameter_column_prefix, parameters_);
  mark_mixed(setting_column_prefix, settings_);
}

}  // namespace phstudy
