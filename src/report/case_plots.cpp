#include "report/case_plots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/files/spelling.hpp"
#include "io/files/text.hpp"
#include "report/case_json.hpp"

namespace phstudy {
namespace {

/// The first cases are those that get looked at.
constexpr Index cases_in_full_detail = 200;
/// What a browser still opens in a few seconds.
constexpr Index chosen_case_bytes = 40'000'000;
constexpr Index script_element_bytes = 60;

std::vector<bool> chosen_for_report(std::span<const CaseSummary> cases,
                                    const std::vector<std::string>& names) {
  std::vector<bool> chosen(cases.size(), false);
  for (const std::string& name : names) {
    bool found = false;
    for (std::size_t index = 0; index < cases.size(); ++index) {
      if (cases[index].id == name || cases[index].device == name) chosen[index] = found = true;
    }
    if (!found) {
      std::set<std::string_view> known;
      for (const CaseSummary& one : cases)
        known.insert({std::string_view(one.id), std::string_view(one.device)});
      throw std::runtime_error(fmt::format("no case or device is named {}{}; phstudy summary lists them",
                                           quote(name), did_you_mean(name, {known.begin(), known.end()})));
    }
  }
  return chosen;
}

/// Moves up the cases that the study's own charts draw on: the outliers, and a case of each device that a
/// model over parameters knows. They go behind the worst few.
void promote_charted_cases(const ReportSource& source, std::span<const std::size_t> rows,
                           std::vector<std::size_t>& places) {
  std::set<std::string> odd;
  const AnswerTable& outliers = source.answers.outliers;
  for (std::size_t k = 0; k < outliers.size(); ++k)
    odd.insert(std::get<std::string>(outliers.row(k)[outliers.place_of("case")]));
  std::set<std::pair<std::string, std::string>> known;
  for (const ParametricRecord& record : source.parametric) {
    for (const KnownDevice& device : record.result.devices) known.emplace(device.name, record.band);
  }
  std::vector<int> turn(rows.size(), 0);
  for (std::size_t k = 0; k < places.size(); ++k) {
    const CaseSummary& one = source.cases[rows[places[k]]];
    const bool is_known = one.status != Status::failed && known.erase({one.device, one.band}) > 0;
    if (k >= cases_in_full_detail / 2) turn[places[k]] = odd.contains(one.id) ? 1 : (is_known ? 2 : 3);
  }
  std::ranges::stable_sort(places, {}, [&](std::size_t place) { return turn[place]; });
}

/// What is left of the report's size, for the cases that are left.
class PlotBudget {
 public:
  /// `modest` is what the cases beyond those in full detail would like.
  PlotBudget(Index bytes, Index cases, Index modest)
      : left_(bytes),
        cases_left_(cases),
        for_detail_(bytes - std::min(modest, bytes / 2)),
        most_(for_detail_ / 3) {}

  [[nodiscard]] Index left() const { return left_; }
  [[nodiscard]] Index even_share() const { return left_ / cases_left_; }

  /// For a case that needs `least` bytes for full detail; 0 if it cannot have them.
  [[nodiscard]] Index detail_share(Index least) const {
    const Index turns = std::min(cases_in_full_detail - served_, cases_left_);
    // The others in line for full detail keep enough for plain plots.
    const Index free = for_detail_ - std::min(for_detail_ / 4, (turns - 1) * case_bytes_for(4, 100));
    if (turns <= 0 || least > free) return 0;
    return std::clamp(std::max(most_, for_detail_ / turns), least, free);
  }

  void spend(Index bytes) {
    left_ -= bytes;
    for_detail_ -= bytes;
    --cases_left_;
    ++served_;
  }

 private:
  Index left_, cases_left_, for_detail_, most_, served_ = 0;
};

Index full_detail_need(const CaseRecord& record) {
  return full_detail_bytes_for(record.summary.ports * record.summary.ports, sweep_length(record));
}

std::string detailed_json(const ReportSource& source, const CaseRecord& record, Index bytes) {
  const CaseSamples preview = previewed_samples(record);
  const Index ports = record.summary.ports;
  if (!record.model || (preview.whole_sweep && std::ssize(preview.values.entries) == ports * ports))
    return case_json(record, preview, bytes, false);
  if (auto device = source.find_input(record.summary); device && device->ports() == record.model->ports()) {
    try {
      return case_json(record, all_samples(record, std::move(*device)), bytes, false);
    } catch (const NumericalError&) {
      return case_json(record, preview, bytes, false);
    }
  }
  return case_json(record, preview, bytes, true);
}

}  // namespace

void write_case_plots(const ReportSource& source, const ReportOptions& options,
                      std::span<const std::size_t> rows, Index bytes,
                      const std::function<void(std::string_view)>& write) {
  const auto chosen = chosen_for_report(source.cases, options.chosen_cases);
  const auto write_case = [&](std::size_t place, const std::string& json) {
    write(fmt::format("<script type=\"application/json\" id=\"case-{}\">{}</script>\n", place, json));
  };
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < rows.size(); ++place) {
    if (chosen[rows[place]]) {
      write_case(place, detailed_json(source, source.read(rows[place]), chosen_case_bytes));
    } else if (source.cases[rows[place]].status != Status::failed) {
      places.push_back(place);
    }
  }
  promote_charted_cases(source, rows, places);
  places.resize(std::min(places.size(), options.plotted_cases));

  const Index plain = std::max<Index>(0, std::ssize(places) - cases_in_full_detail);
  PlotBudget budget(bytes, std::ssize(places), plain * case_bytes_for(4, 300));
  for (const std::size_t place : places) {
    const CaseRecord record = source.read(rows[place]);
    const Index detail = budget.detail_share(full_detail_need(record));
    const std::string json = detail > 0 ? detailed_json(source, record, detail - script_element_bytes)
                                        : case_json(record, previewed_samples(record),
                                                    budget.even_share() - script_element_bytes, false);
    if (std::ssize(json) + script_element_bytes > budget.left()) return;
    write_case(place, json);
    budget.spend(std::ssize(json) + script_element_bytes);
  }
}

}  // namespace phstudy
