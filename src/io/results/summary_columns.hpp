// The columns of /summary, and how their cells read as text.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "io/results/case_record.hpp"

namespace phstudy {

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
  number("time_limit", x.time_limit);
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

/// A column that every summary has, and its value in one.
struct SummaryCell {
  std::string_view column;
  std::variant<std::string, Index, double> value;
};

std::vector<SummaryCell> cells_of(const CaseSummary& summary);

inline constexpr std::string_view parameter_column_prefix = "parameter_";
inline constexpr std::string_view setting_column_prefix = "setting_";
/// Marks a column of text in which some cells stand for numbers.
inline constexpr const char* mixed_column_attribute = "holds_numbers";

/// Numbers in the shortest form that reads back the same.
std::string value_text(const ParameterValue& value);

}  // namespace phstudy
