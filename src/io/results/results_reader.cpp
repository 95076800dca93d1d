#include "io/results/results_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "io/files/spelling.hpp"
#include "io/files/text.hpp"
#include "io/results/stored_cases.hpp"

namespace phstudy {

struct ResultsReader::State {
  std::filesystem::path path;
  StudyInfo info;
  std::vector<CaseSummary> cases;
  std::vector<StoredPlace> places;
  std::optional<StoredCases> stored;

  void load();
  void locate_again();
};

void ResultsReader::State::load() {
  const auto manifest = read_manifest(parts_folder(path));
  if (!manifest) {
    if (!std::filesystem::exists(path)) {
      const bool begun = std::filesystem::exists(parts_folder(path));
      throw std::runtime_error(path.string() + (begun ? ": the study has not got past reading its inputs"
                                                      : ": there is no such file"));
    }
    // Opening it gives the true cause.
    if (!is_results_file(path)) info = ResultsFile(path).info();
  }
  cases.clear();
  places.clear();
  std::map<std::string, std::size_t> row_of_id;
  stored.emplace(path, [&](CaseSummary&& summary, StoredPlace place) {
    const bool shown =
        manifest ? place.current && !std::ranges::binary_search(manifest->outdated, summary.fingerprint)
                 : place.kind == StoredPlace::Kind::results;
    if (!shown) return;
    const std::size_t row = row_of_id.try_emplace(summary.id, cases.size()).first->second;
    cases.resize(row_of_id.size());
    places.resize(row_of_id.size());
    cases[row] = std::move(summary);
    places[row] = place;
  });
  info = manifest ? manifest->info : stored->results().value().info();
  if (!manifest) return;
  // Parts are in the order in which ranks happened to finish.
  std::vector<CaseSummary> sorted_cases;
  std::vector<StoredPlace> sorted_places;
  for (const auto& [id, row] : row_of_id) {
    sorted_cases.push_back(std::move(cases[row]));
    sorted_places.push_back(places[row]);
  }
  cases = std::move(sorted_cases);
  places = std::move(sorted_places);
}

void ResultsReader::State::locate_again() {
  std::map<Fingerprint, StoredPlace> found;
  stored.emplace(path, [&](CaseSummary&& summary, StoredPlace place) { found[summary.fingerprint] = place; });
  for (std::size_t row = 0; row < cases.size(); ++row) {
    const auto place = found.find(cases[row].fingerprint);
    if (place == found.end())
      throw std::runtime_error(path.string() + ": the study changed while it was read; try again");
    places[row] = place->second;
  }
}

ResultsReader::ResultsReader(const std::filesystem::path& path) : state_(std::make_unique<State>()) {
  // The folder of parts stands for its output.
  const auto named = path.has_filename() ? path : path.parent_path();
  const bool is_folder = named.extension() == ".parts" && std::filesystem::is_directory(named);
  state_->path = is_folder ? named.parent_path() / named.stem() : path;
  state_->load();
  // If the run merged meanwhile, parts have gone that the results file now holds.
  if (!state_->info.complete && !read_manifest(parts_folder(state_->path))) state_->load();
}

ResultsReader::~ResultsReader() = default;

const StudyInfo& ResultsReader::info() const { return state_->info; }

const std::vector<CaseSummary>& ResultsReader::cases() const { return state_->cases; }

std::size_t ResultsReader::find(std::string_view id) const {
  std::vector<std::size_t> of_device;
  for (std::size_t row = 0; row < cases().size(); ++row) {
    if (cases()[row].id == id) return row;
    if (cases()[row].device == id) of_device.push_back(row);
  }
  if (of_device.size() == 1) return of_device.front();
  const std::size_t count = of_device.empty() ? cases().size() : of_device.size();
  std::vector<std::string> choices;
  for (std::size_t k = 0; k < std::min<std::size_t>(count, 12); ++k) {
    choices.push_back(cases()[of_device.empty() ? k : of_device[k]].id);
  }
  std::vector<std::string_view> names;
  const bool names_band = id.find('@') != std::string_view::npos;
  for (const CaseSummary& stored : cases()) names.emplace_back(names_band ? stored.id : stored.device);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  throw std::runtime_error(
      fmt::format("{}: {} {}{}; the choices are {}{}", state_->path.string(),
                  of_device.empty() ? "no finished case is named" : "several cases have the device",
                  quote(id), of_device.empty() ? did_you_mean(id, names) : "", fmt::join(choices, " "),
                  count > choices.size() ? " and more, which 'phstudy summary' lists" : ""));
}

CaseRecord ResultsReader::read(std::size_t row) const {
  for (int tries_left = 5;; --tries_left) {
    try {
      CaseRecord record = state_->stored->read(state_->places.at(row));
      record.summary = cases()[row];
      return record;
    } catch (const std::system_error&) {
      if (tries_left == 0) throw;
      state_->locate_again();
    }
  }
}

}  // namespace phstudy
