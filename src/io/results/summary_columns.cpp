#include "io/results/summary_columns.hpp"

#include <fmt/format.h>

namespace phstudy {
namespace {

std::string cell_text(const std::string& text) { return text; }
std::string cell_text(Status status) { return std::string(name_of(status)); }
std::string cell_text(Parameter parameter) { return std::string(name_of(parameter)); }
std::string cell_text(Method method) { return method == Method::exact ? "exact" : "robust"; }
std::string cell_text(const Fingerprint& print) {
  return fmt::format("{:016x}{:016x}", print.settings, print.data);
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

}  // namespace phstudy
