// What the study's answers need of each case, gathered while the cases pass by one at a time.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "io/files/scratch_records.hpp"
#include "model/band.hpp"
#include "study/analysis/best_cases.hpp"

namespace phstudy {

struct CaseNote {
  CaseSummary summary;
  /// The model's RMS error over the samples of each of the study's bands; NaN where there are none.
  std::vector<double> error_by_band;
  /// The RMS size of the data in the case's own band.
  double data_size = 0.0;
  Vector z0;
};

/// The part of a case's preview that is data and lies in the band.
struct ResponseSketch {
  Vector hertz;
  /// Row and column, counted from 0.
  std::vector<std::array<int, 2>> entries;
  /// entries × samples.
  Eigen::MatrixXcf values;
};

/// The cases of one device in one band, which differ in the swept settings.
struct DeviceInBand {
  struct Case {
    CaseMerit merit;
    std::size_t row = 0;
  };

  /// Devices are numbered in the order of their rows; the band is an index into CaseNotes::bands().
  std::size_t device = 0, band = 0;
  std::vector<Case> cases;
  Case best;

  [[nodiscard]] bool has_model() const { return best.merit.status != Status::failed; }
};

class CaseNotes {
 public:
  explicit CaseNotes(std::vector<Band> bands) : bands_(std::move(bands)) {}

  /// Cases may come in any order, but no row may be left out.
  void add(const CaseRecord& record, std::size_t row);

  [[nodiscard]] const std::vector<Band>& bands() const { return bands_; }
  [[nodiscard]] CaseNote at(std::size_t row) const;
  /// Of the case's device and band. Empty if none of its cases has a preview.
  [[nodiscard]] ResponseSketch sketch(const CaseSummary& summary) const;
  /// By device, then by band.
  [[nodiscard]] std::vector<DeviceInBand> by_device_and_band() const;

 private:
  std::vector<Band> bands_;
  ScratchRecords scratch_;
  std::vector<ScratchRecords::Place> notes_;
  /// By the checksum of device and band.
  std::map<std::uint64_t, ScratchRecords::Place> sketches_;
};

struct Study;
/// Empty, with the study's bands.
CaseNotes notes_for(const Study& study);

/// Bands that select the same samples as those which `cases` were fitted in.
std::vector<Band> bands_of(std::span<const CaseSummary> cases);

}  // namespace phstudy
