#include "io/results/summary_table.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "io/files/text.hpp"
#include "io/results/summary_columns.hpp"

namespace phstudy {
namespace {

void set_from_text(std::string& value, std::string text) { value = std::move(text); }
void set_from_text(Status& value, const std::string& text) {
  value = text == "ok" ? Status::ok : (text == "inaccurate" ? Status::inaccurate : Status::failed);
}
void set_from_text(Parameter& value, const std::string& text) {
  value = text == "S" ? Parameter::S : (text == "Y" ? Parameter::Y : Parameter::Z);
}
void set_from_text(Method& value, const std::string& text) {
  value = text == "exact" ? Method::exact : Method::robust;
}
void set_from_text(Fingerprint& value, const std::string& text) {
  if (text.size() != 32) return;
  std::from_chars(text.data(), text.data() + 16, value.settings, 16);
  std::from_chars(text.data() + 16, text.data() + 32, value.data, 16);
}

}  // namespace

void SummaryTable::TextColumn::add(std::string_view text) {
  letters_ += text;
  ends_.push_back(letters_.size());
}

std::string SummaryTable::TextColumn::at(std::size_t index) const {
  if (index >= ends_.size()) return {};
  const std::size_t start = index == 0 ? 0 : ends_[index - 1];
  return letters_.substr(start, ends_[index] - start);
}

void SummaryTable::ValueColumn::set(std::size_t index, const ParameterValue& value) {
  if (const auto* text = std::get_if<std::string>(&value)) {
    while (texts.size() < index) texts.add("");
    texts.add(*text);
  } else {
    numbers.resize(index, not_a_number);
    numbers.push_back(std::get<double>(value));
  }
}

std::optional<ParameterValue> SummaryTable::ValueColumn::at(std::size_t index) const {
  if (index < numbers.size() && !std::isnan(numbers[index])) return numbers[index];
  std::string text = texts.at(index);
  return text.empty() ? std::nullopt : std::optional<ParameterValue>(std::move(text));
}

void SummaryTable::ValueColumn::read(const hdf5::Dataset& dataset) {
  if (dataset.kind() != hdf5::Kind::string) {
    dataset.require_readable();
    numbers.resize(dataset.size());
    dataset.read(std::span(numbers));
    return;
  }
  const bool holds_numbers = dataset.has_attribute(mixed_column_attribute);
  std::size_t index = 0;
  for (const std::string& text : dataset.strings()) {
    const auto number = holds_numbers ? parse_number(text) : std::nullopt;
    set(index++, number && value_text(*number) == text ? ParameterValue(*number) : ParameterValue(text));
  }
}

CaseSummary SummaryTable::row(std::size_t index) const {
  CaseSummary summary;
  auto text = texts_.begin();
  auto number = numbers_.begin();
  for_each_column(
      summary, [&](std::string_view, auto& value) { set_from_text(value, (text++)->at(index)); },
      [&]<typename T>(std::string_view, T& value) { value = static_cast<T>((number++)->at(index)); });
  for (const auto& [name, column] : parameters_) {
    if (auto value = column.at(index)) summary.parameters[name] = std::move(*value);
  }
  for (const auto& [name, column] : settings_) {
    if (auto value = column.at(index)) summary.swept[name] = std::move(*value);
  }
  return summary;
}

SummaryTable::SummaryTable(const hdf5::Group& group) {
  const Index rows = group.dataset("case").size();
  // Columns that a later version added are absent from older files.
  const auto present = [&](const std::string& name) {
    if (!group.has(name)) return false;
    if (group.dataset(name).size() != rows) group.fail(fmt::format("'{}' and 'case' differ in length", name));
    return true;
  };
  const CaseSummary blank;
  for_each_column(
      blank,
      [&](std::string_view name, const auto&) {
        TextColumn& column = texts_.emplace_back();
        if (!present(std::string(name))) return;
        for (const std::string& value : group.read_strings(std::string(name))) column.add(value);
      },
      [&](std::string_view name, auto absent) {
        numbers_.push_back(present(std::string(name))
                               ? group.read_reals(std::string(name))
                               : std::vector<double>(rows, static_cast<double>(absent)));
      });
  for (const std::string& link : group.names()) {
    const std::string name = hdf5::unescape_name(link);
    if (name.starts_with(parameter_column_prefix)) {
      parameters_[name.substr(parameter_column_prefix.size())].read(group.dataset(link));
    } else if (name.starts_with(setting_column_prefix)) {
      settings_[name.substr(setting_column_prefix.size())].read(group.dataset(link));
    }
  }
}

}  // namespace phstudy
