#include "io/summary_table.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "io/text.hpp"

namespace phstudy {
namespace {

std::string cell_text(const std::string& text) { return text; }
std::string cell_text(Status status) { return std::string(name_of(status)); }
std::string cell_text(Parameter parameter) { return std::string(name_of(parameter)); }
std::string cell_text(Method method) { return method == Method::exact ? "exact" : "robust"; }
std::string cell_text(const Fingerprint& print) {
  return fmt::format("{:016x}{:016x}", print.settings, print.data);
}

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

/// The one list of the fixed columns. `Summary` may be const.
template <typename Summary, typename OnText, typename OnNumber>
void for_each_column(Summary& x, OnText text, OnNumber number) {
  text("case", x.id);
  text("device", x.device);
  text("band", x.band);
  text("status", x.status);
  number("order", x.order);
  for (const auto& field : metric_fields) number(field.name, x.metrics.*field.member);
  number("seconds", x.seconds);
  for (const auto& field : stage_fields) number(field.name, x.stages.*field.member);
  number("ranks", x.ranks);
  number("ports", x.ports);
  number("samples", x.samples);
  number("f_min_hz", x.f_min_hz);
  number("f_max_hz", x.f_max_hz);
  text("data_parameter", x.parameter);
  text("form", x.form);
  text("method", x.method);
  text("diagnosis", x.diagnosis);
  text("message", x.message);
  text("fingerprint", x.fingerprint);
}

template <typename Get>
auto gather_rows(std::span<const std::size_t> order, Get get) {
  std::vector<decltype(get(0))> values;
  values.reserve(order.size());
  for (const std::size_t index : order) values.push_back(get(index));
  return values;
}

}  // namespace

std::string value_text(const ParameterValue& value) {
  return std::visit([](const auto& held) { return fmt::format("{}", held); }, value);
}

std::vector<SummaryCell> cells_of(const CaseSummary& summary) {
  std::vector<SummaryCell> cells;
  for_each_column(
      summary,
      [&](std::string_view name, const auto& value) {
        cells.push_back({name, cell_text(value)});
      },
      [&](std::string_view name, auto value) {
        cells.push_back({name, value});
      });
  return cells;
}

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

void SummaryTable::ValueColumn::write(const hdf5::Group& group, const std::string& name,
                                      std::span<const std::size_t> order) const {
  if (texts.size() == 0) {
    group.write_reals(name, gather_rows(order, [&](std::size_t k) {
                        return k < numbers.size() ? numbers[k] : not_a_number;
                      }));
    return;
  }
  const auto written = group.write_strings(
      name, gather_rows(order, [&](std::size_t k) { return value_text(at(k).value_or(std::string())); }));
  if (!numbers.empty()) written.set_attribute("holds_numbers", 1);
}

void SummaryTable::ValueColumn::read(const hdf5::Dataset& dataset) {
  if (dataset.kind() != hdf5::Kind::string) {
    dataset.require_readable();
    numbers.resize(dataset.size());
    dataset.read(std::span(numbers));
    return;
  }
  const bool holds_numbers = dataset.has_attribute("holds_numbers");
  std::size_t index = 0;
  for (const std::string& text : dataset.strings()) {
    const auto number = holds_numbers ? parse_number(text) : std::nullopt;
    set(index++, number && value_text(*number) == text ? ParameterValue(*number) : ParameterValue(text));
  }
}

SummaryTable::SummaryTable(std::size_t rows) {
  const CaseSummary blank;
  for_each_column(
      blank, [&](std::string_view, const auto&) { texts_.emplace_back(); },
      [&](std::string_view, auto) { numbers_.emplace_back().reserve(rows); });
}

void SummaryTable::add(const CaseSummary& summary) {
  for (const auto& [name, value] : summary.parameters) parameters_[name].set(size(), value);
  for (const auto& [name, value] : summary.swept) settings_[name].set(size(), value);
  auto text = texts_.begin();
  auto number = numbers_.begin();
  for_each_column(
      summary, [&](std::string_view, const auto& value) { (text++)->add(cell_text(value)); },
      [&](std::string_view, auto value) { (number++)->push_back(static_cast<double>(value)); });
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

void SummaryTable::write(const hdf5::Group& group, std::span<const std::size_t> order) const {
  auto text = texts_.begin();
  auto number = numbers_.begin();
  const CaseSummary blank;
  for_each_column(
      blank,
      [&](std::string_view name, const auto&) {
        group.write_strings(std::string(name),
                            gather_rows(order, [&](std::size_t k) { return text->at(k); }));
        ++text;
      },
      [&]<typename T>(std::string_view name, T) {
        const auto values = gather_rows(order, [&](std::size_t k) { return static_cast<T>((*number)[k]); });
        group.write_array(std::string(name), {std::ssize(values)}, values.data());
        ++number;
      });
  for (const auto& [name, column] : parameters_) {
    column.write(group, hdf5::escape_name(std::string(parameter_column_prefix) + name), order);
  }
  for (const auto& [name, column] : settings_)
    column.write(group, std::string(setting_column_prefix) + name, order);
}

SummaryTable SummaryTable::read(const hdf5::Group& group) {
  SummaryTable table(0);
  const Index rows = group.dataset("case").size();
  // Columns that a later version added are absent from older files.
  const auto present = [&](const std::string& name) {
    if (!group.has(name)) return false;
    if (group.dataset(name).size() != rows) group.fail(fmt::format("'{}' and 'case' differ in length", name));
    return true;
  };
  auto text = table.texts_.begin();
  auto number = table.numbers_.begin();
  const CaseSummary blank;
  for_each_column(
      blank,
      [&](std::string_view name, const auto&) {
        if (present(std::string(name))) {
          for (const std::string& value : group.read_strings(std::string(name))) text->add(value);
        }
        ++text;
      },
      [&](std::string_view name, auto absent) {
        *number++ = present(std::string(name)) ? group.read_reals(std::string(name))
                                               : std::vector<double>(rows, static_cast<double>(absent));
      });
  for (const std::string& link : group.names()) {
    const std::string name = hdf5::unescape_name(link);
    if (name.starts_with(parameter_column_prefix)) {
      table.parameters_[name.substr(parameter_column_prefix.size())].read(group.dataset(link));
    } else if (name.starts_with(setting_column_prefix)) {
      table.settings_[name.substr(setting_column_prefix.size())].read(group.dataset(link));
    }
  }
  return table;
}

}  // namespace phstudy
