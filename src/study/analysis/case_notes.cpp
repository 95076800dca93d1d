#include "study/analysis/case_notes.hpp"

#include <algorithm>
#include <cmath>

#include "io/files/checksum.hpp"
#include "io/results/case_codec.hpp"
#include "study/config/study.hpp"

namespace phstudy {

template <typename Codec>
void transfer(Codec& codec, CaseNote& x) {
  codec(x.summary, x.error_by_band, x.data_size, x.z0);
}

template <typename Codec>
void transfer(Codec& codec, ResponseSketch& x) {
  codec(x.hertz, x.entries, x.values);
}

void CaseNotes::add(const CaseRecord& record, std::size_t row) {
  const CaseSummary& summary = record.summary;
  CaseNote note{summary, std::vector(bands_.size(), not_a_number), 0.0, record.z0};
  note.summary.message.clear();
  for (std::size_t k = 0; k < bands_.size() && record.error_by_sample.size() == record.hertz.size(); ++k) {
    const SampleRange range = bands_[k].select(record.hertz);
    if (range.count == 0) continue;
    note.error_by_band[k] =
        record.error_by_sample.segment(range.first, range.count).norm() / std::sqrt(range.count);
  }

  const Preview& preview = record.preview;
  const SampleRange range = Band{"", summary.f_min_hz, summary.f_max_hz}.select(preview.hertz);
  if (summary.status != Status::failed && range.count > 0 && preview.data.size() > 0) {
    // A model that was sampled from a parametric one has no data, and stands for itself.
    const bool has_data =
        !std::isnan(summary.metrics.rms_error) || preview.model.size() != preview.data.size();
    const auto data = (has_data ? preview.data : preview.model).middleCols(range.first, range.count);
    note.data_size = data.norm() / std::sqrt(data.size());
    const auto [place, is_new] = sketches_.try_emplace(checksum_of(summary.device, summary.band));
    if (is_new) {
      place->second = scratch_.put(ResponseSketch{preview.hertz.segment(range.first, range.count),
                                                  preview.entries, data.cast<std::complex<float>>()});
    }
  }
  if (row >= notes_.size()) notes_.resize(row + 1);
  notes_[row] = scratch_.put(note);
}

CaseNote CaseNotes::at(std::size_t row) const { return scratch_.get<CaseNote>(notes_.at(row)); }

ResponseSketch CaseNotes::sketch(const CaseSummary& summary) const {
  const auto found = sketches_.find(checksum_of(summary.device, summary.band));
  return found == sketches_.end() ? ResponseSketch{} : scratch_.get<ResponseSketch>(found->second);
}

std::vector<DeviceInBand> CaseNotes::by_device_and_band() const {
  struct Labelled {
    std::pair<std::size_t, std::size_t> device_and_band;
    DeviceInBand::Case one;
  };
  std::map<std::string, std::size_t> devices, bands;
  for (std::size_t k = 0; k < bands_.size(); ++k) bands[bands_[k].name] = k;
  std::vector<Labelled> all;
  all.reserve(notes_.size());
  for (std::size_t row = 0; row < notes_.size(); ++row) {
    const CaseSummary summary = at(row).summary;
    const std::size_t device = devices.try_emplace(summary.device, devices.size()).first->second;
    all.push_back({{device, bands.at(summary.band)}, {merit_of(summary), row}});
  }
  devices.clear();
  std::ranges::stable_sort(all, {}, &Labelled::device_and_band);

  std::vector<DeviceInBand> gathered;
  for (std::size_t k = 0; k < all.size(); ++k) {
    const Labelled& next = all[k];
    if (k == 0 || next.device_and_band != all[k - 1].device_and_band)
      gathered.push_back({next.device_and_band.first, next.device_and_band.second, {}, next.one});
    DeviceInBand& last = gathered.back();
    last.cases.push_back(next.one);
    if (is_better_case(next.one.merit, last.best.merit)) last.best = next.one;
  }
  return gathered;
}

CaseNotes notes_for(const Study& study) {
  std::vector<Band> bands;
  for (const StudyBand& band : study.bands) bands.push_back(band.band);
  return CaseNotes(std::move(bands));
}

std::vector<Band> bands_of(std::span<const CaseSummary> cases) {
  std::vector<Band> bands;
  std::map<std::string_view, std::size_t> places;
  for (const CaseSummary& summary : cases) {
    const std::size_t place = places.try_emplace(summary.band, bands.size()).first->second;
    if (place == bands.size()) bands.push_back({summary.band, infinity, 0.0});
    if (summary.status == Status::failed) continue;
    bands[place].from_hz = std::fmin(bands[place].from_hz, summary.f_min_hz);
    bands[place].to_hz = std::fmax(bands[place].to_hz, summary.f_max_hz);
  }
  return bands;
}

}  // namespace phstudy
