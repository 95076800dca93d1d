#include "study/analysis/answers.hpp"

#include <fmt/format.h>

#include <set>

#include "io/files/text.hpp"
#include "study/analysis/outliers.hpp"
#include "study/analysis/states_saved.hpp"
#include "study/analysis/sweep_tables.hpp"

namespace phstudy {
namespace {

constexpr std::array answer_members{&Answers::best,
                                    &Answers::band_by_setting,
                                    &Answers::error_by_order,
                                    &Answers::states_saved,
                                    &Answers::states_saved_by_band,
                                    &Answers::groups,
                                    &Answers::outliers,
                                    &Answers::overlays};

void require_group_parameters(std::span<const CaseSummary> cases, const std::vector<std::string>& names) {
  if (names.empty()) return;
  std::set<std::string> known;
  for (const CaseSummary& summary : cases) {
    for (const auto& entry : summary.parameters) known.insert(entry.first);
  }
  for (const std::string& name : names) {
    if (known.contains(name)) continue;
    throw std::runtime_error(
        fmt::format("--group-by: no device has the parameter {}; {}", quote(name),
                    known.empty() ? "they have none"
                                  : printable(fmt::format("the choices are {}", fmt::join(known, ", ")))));
  }
}

}  // namespace

std::vector<const AnswerTable*> Answers::tables() const {
  std::vector<const AnswerTable*> all;
  for (const auto member : answer_members) all.push_back(&(this->*member));
  return all;
}

Answers draw_answers(const CaseNotes& notes, const std::vector<std::string>& group_by) {
  Answers answers;
  const std::vector<DeviceInBand> devices = notes.by_device_and_band();
  tabulate_band_by_setting(notes, devices, answers.band_by_setting);
  tabulate_error_by_order(notes, devices, answers.error_by_order);
  tabulate_states_saved(notes, devices, answers.states_saved, answers.states_saved_by_band);

  std::vector<std::size_t> group_of(devices.size(), 0);
  for (const DeviceGroup& group : group_devices(notes, devices, group_by)) {
    const std::size_t number = answers.groups.size() + 1;
    for (const std::size_t member : group.members) group_of[member] = number;
    const std::string& band = notes.bands()[devices[group.members.front()].band].name;

    std::vector<std::size_t> rows;
    for (const std::size_t member : group.members) rows.push_back(devices[member].best.row);
    const GroupResponse response(notes, rows);
    response.tabulate(number, answers.overlays);
    const bool judged = rows.size() >= least_judged_group;
    const std::size_t odd = judged ? tabulate_outliers(notes, rows, response, number, answers.outliers) : 0;
    answers.groups.add({number, band, rows.size(), std::string(judged ? "yes" : "no"), odd, response.spread(),
                        group.description});
  }

  for (std::size_t k = 0; k < devices.size(); ++k) {
    const CaseSummary best = notes.at(devices[k].best.row).summary;
    answers.best.add({best.id, best.device, best.band, group_of[k], name_of(best.status), best.order,
                      best.metrics.rms_error, devices[k].cases.size()});
  }
  return answers;
}

void write_answers(const hdf5::Group& root, const Answers& answers) {
  for (const AnswerTable* table : answers.tables()) write_answer_table(root, *table);
}

Answers answers_of(const std::filesystem::path& results, const ResultsReader& reader,
                   const std::vector<std::string>& group_by) {
  require_group_parameters(reader.cases(), group_by);
  if (group_by.empty() && reader.info().complete && hdf5::is_hdf5(results)) {
    const hdf5::File file = hdf5::File::open(results);
    Answers stored;
    const auto read = [&](auto member) { return read_answer_table(file, stored.*member); };
    if (std::ranges::all_of(answer_members, read)) return stored;
  }
  CaseNotes notes(bands_of(reader.cases()));
  for (std::size_t row = 0; row < reader.cases().size(); ++row) notes.add(reader.read(row), row);
  return draw_answers(notes, group_by);
}

}  // namespace phstudy
