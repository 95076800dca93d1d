#include "study/analysis/sweep_tables.hpp"

#include <set>
#include <tuple>

#include "io/results/summary_columns.hpp"
#include "study/analysis/percentiles.hpp"

namespace phstudy {

void tabulate_band_by_setting(const CaseNotes& notes, std::span<const DeviceInBand> devices,
                              AnswerTable& table) {
  struct Outcomes {
    std::size_t count = 0, inaccurate = 0;
    std::vector<double> errors, orders;
  };
  std::map<std::tuple<std::string, ParameterValue, std::size_t>, Outcomes> cells;
  for (const DeviceInBand& device : devices) {
    for (const DeviceInBand::Case& one : device.cases) {
      const CaseNote note = notes.at(one.row);
      for (const auto& [setting, value] : note.summary.swept) {
        Outcomes& cell = cells[{setting, value, device.band}];
        ++cell.count;
        if (one.merit.status == Status::inaccurate) ++cell.inaccurate;
        if (one.merit.status == Status::failed) continue;
        cell.errors.push_back(one.merit.error);
        cell.orders.push_back(static_cast<double>(one.merit.order));
      }
    }
  }
  for (const auto& [key, cell] : cells) {
    const auto& [setting, value, band] = key;
    const Percentiles errors(cell.errors), orders(cell.orders);
    table.add({setting, value_text(value), notes.bands()[band].name, cell.count,
               cell.count - cell.errors.size(), cell.inaccurate, errors.median(), errors.at(1.0),
               orders.median(), orders.at(1.0)});
  }
}

void tabulate_error_by_order(const CaseNotes& notes, std::span<const DeviceInBand> devices,
                             AnswerTable& table) {
  // By band and order: the number of a device within its band, and its error.
  std::vector<std::map<Index, std::vector<std::pair<std::size_t, double>>>> models(notes.bands().size());
  std::vector<std::size_t> counts(notes.bands().size(), 0);
  for (const DeviceInBand& device : devices) {
    std::vector<CaseMerit> merits;
    std::set<Index> orders;
    for (const DeviceInBand::Case& one : device.cases) {
      if (one.merit.status == Status::failed || std::isnan(one.merit.error)) continue;
      merits.push_back(one.merit);
      orders.insert(one.merit.order);
    }
    if (orders.size() < 2) continue;
    for (const CaseMerit& merit : merits)
      models[device.band][merit.order].emplace_back(counts[device.band], merit.error);
    ++counts[device.band];
  }
  for (std::size_t band = 0; band < models.size(); ++band) {
    std::vector<double> least(counts[band], not_a_number);
    std::size_t reached = 0;
    for (const auto& [order, found] : models[band]) {
      for (const auto& [device, error] : found) {
        if (std::isnan(least[device])) ++reached;
        least[device] = std::fmin(least[device], error);
      }
      const Percentiles errors(least);
      table.add({notes.bands()[band].name, order, reached, errors.at(0.0), errors.median(), errors.at(1.0)});
    }
  }
}

}  // namespace phstudy
