#include "study/analysis/group_response.hpp"

#include <utility>

#include "study/analysis/percentiles.hpp"

namespace phstudy {
namespace {

/// Percentiles come from at most so many devices, evenly spread, which bounds the memory.
constexpr std::size_t most_reference_devices = 256;
/// A deviation counts if it lasts for so many samples, so that one glitch makes no outlier.
constexpr Index lasting_samples = 3;
/// Relative to the response. Simulated devices can be equal to rounding, and then any change would stand out.
constexpr double least_usual_distance = 1e-3;

/// From the error of interpolating each sample between its neighbours, over twice the distance.
double interpolation_doubt(const ResponseSketch& sketch, Index entry) {
  double worst = 0.0;
  for (Index k = 1; k + 1 < sketch.hertz.size(); ++k) {
    const double share =
        (sketch.hertz[k] - sketch.hertz[k - 1]) / (sketch.hertz[k + 1] - sketch.hertz[k - 1]);
    const Complex before = sketch.values(entry, k - 1), after = sketch.values(entry, k + 1);
    worst = std::max(worst, std::abs(before + share * (after - before) - Complex(sketch.values(entry, k))));
  }
  return worst / 4.0;
}

}  // namespace

GroupResponse::GroupResponse(const CaseNotes& notes, std::span<const std::size_t> rows) {
  const auto sketch_of = [&](std::size_t row) { return notes.sketch(notes.at(row).summary); };
  {
    const std::size_t count = std::min(rows.size(), most_reference_devices);
    std::vector<ResponseSketch> sketches;
    for (std::size_t k = 0; k < count; ++k) sketches.push_back(sketch_of(rows[k * rows.size() / count]));
    choose_grid(sketches);
    std::vector<Resampled> reference;
    for (ResponseSketch& sketch : sketches) reference.push_back(resampled(std::exchange(sketch, {})));
    find_percentiles(reference);
  }
  widen_usual_distance();
  for (const std::size_t row : rows) compare(resampled(sketch_of(row)));
}

/// The commonest sweep, and the entries that at least half of the devices have.
void GroupResponse::choose_grid(std::span<const ResponseSketch> sketches) {
  std::map<std::pair<Index, double>, std::size_t> sweeps;
  std::map<std::array<int, 2>, std::size_t> entries;
  std::size_t most = 0;
  for (const ResponseSketch& sketch : sketches) {
    for (const auto& entry : sketch.entries) ++entries[entry];
    if (const std::size_t count = ++sweeps[{sketch.hertz.size(), sketch.hertz.sum()}]; count > most) {
      most = count;
      hertz_ = sketch.hertz;
    }
  }
  for (const auto& [entry, count] : entries) {
    if (2 * count >= sketches.size()) entries_.push_back(entry);
  }
}

GroupResponse::Resampled GroupResponse::resampled(const ResponseSketch& sketch) const {
  const Index count = std::ssize(entries_), samples = sketch.hertz.size();
  Resampled device{Eigen::MatrixXcf::Constant(count, hertz_.size(), std::numeric_limits<float>::quiet_NaN()),
                   Vector::Zero(count)};
  const bool same_sweep = samples == hertz_.size() && sketch.hertz == hertz_;
  for (Index entry = 0; entry < count; ++entry) {
    const Index own = std::ranges::find(sketch.entries, entries_[entry]) - sketch.entries.begin();
    if (own == std::ssize(sketch.entries)) continue;
    if (same_sweep) {
      device.values.row(entry) = sketch.values.row(own);
      continue;
    }
    device.doubt[entry] = interpolation_doubt(sketch, own);
    for (Index k = 0, above = 1; k < hertz_.size() && samples > 1; ++k) {
      if (hertz_[k] < sketch.hertz[0] || hertz_[k] > sketch.hertz[samples - 1]) continue;
      while (sketch.hertz[above] < hertz_[k]) ++above;
      const auto share = static_cast<float>((hertz_[k] - sketch.hertz[above - 1]) /
                                            (sketch.hertz[above] - sketch.hertz[above - 1]));
      device.values(entry, k) =
          (1.0F - share) * sketch.values(own, above - 1) + share * sketch.values(own, above);
    }
  }
  return device;
}

void GroupResponse::find_percentiles(std::span<const Resampled> devices) {
  constexpr std::array fractions{0.0, 0.05, 0.5, 0.95, 1.0};
  median_.resize(std::ssize(entries_), hertz_.size());
  usual_distance_.resize(median_.rows(), median_.cols());
  sizes_.fill(usual_distance_);
  double distances = 0.0, medians = 0.0;
  for (Index k = 0; k < median_.size(); ++k) {
    const auto over_devices = [&](auto measure) {
      std::vector<double> values;
      values.reserve(devices.size());
      for (const Resampled& device : devices) {
        const Complex value = device.values(k);
        if (std::isfinite(std::norm(value))) values.push_back(measure(value));
      }
      // Where few sweeps reach, nothing is usual.
      if (2 * values.size() < devices.size()) values.clear();
      return Percentiles(std::move(values));
    };
    const Complex median(over_devices([](Complex x) { return x.real(); }).median(),
                         over_devices([](Complex x) { return x.imag(); }).median());
    median_(k) = median;
    usual_distance_(k) =
        std::sqrt(over_devices([&](Complex x) { return std::norm(x - median); }).usual_limit());
    const Percentiles sizes = over_devices([](Complex x) { return std::sqrt(std::norm(x)); });
    for (std::size_t which = 0; which < fractions.size(); ++which)
      sizes_[which](k) = sizes.at(fractions[which]);
    if (std::isnan(usual_distance_(k))) continue;
    distances += usual_distance_(k) * usual_distance_(k);
    medians += std::norm(median);
  }
  if (medians > 0.0) spread_ = std::sqrt(distances / medians);
}

/// The devices of a healthy lot cross at some frequencies, and a resonance that shifts a little more than
/// the others leaves their range. So the distance is taken over its neighbours too, and a share of the
/// entry's typical one is added.
void GroupResponse::widen_usual_distance() {
  const Matrix narrow = usual_distance_;
  for (Index entry = 0; entry < narrow.rows(); ++entry) {
    std::vector<double> widened(narrow.cols(), 0.0);
    for (Index k = 0; k < narrow.cols(); ++k) {
      for (Index near = std::max<Index>(0, k - 2); near < std::min(k + 3, narrow.cols()); ++near)
        widened[k] = std::fmax(widened[k], narrow(entry, near));
      widened[k] += least_usual_distance * std::abs(median_(entry, k));
    }
    double squares = 0.0;
    for (const double distance : widened) squares += std::isnan(distance) ? 0.0 : distance * distance;
    const double typical = std::sqrt(squares / static_cast<double>(widened.size()));
    for (Index k = 0; k < narrow.cols(); ++k) {
      // Over many decades of impedance, the large values must not hide a change in the small ones.
      const double added = std::min(0.25 * typical, 0.1 * std::abs(median_(entry, k)) + widened[k]);
      usual_distance_(entry, k) = std::max(widened[k] + added, 1e-30);
    }
  }
}

void GroupResponse::compare(const Resampled& device) {
  ResponseDeviation& worst = deviations_.emplace_back();
  const Index window = std::min(lasting_samples, hertz_.size());
  Vector ratios(hertz_.size());
  for (Index entry = 0; entry < median_.rows() && window > 0; ++entry) {
    for (Index k = 0; k < hertz_.size(); ++k) {
      const Complex value = device.values(entry, k);
      const double size = std::sqrt(std::norm(value));
      const double ratio =
          std::sqrt(std::norm(value - median_(entry, k))) / (usual_distance_(entry, k) + device.doubt[entry]);
      ratios[k] = std::isfinite(ratio) ? ratio : 0.0;
      sizes_.front()(entry, k) = std::fmin(sizes_.front()(entry, k), size);
      sizes_.back()(entry, k) = std::fmax(sizes_.back()(entry, k), size);
    }
    for (Index first = 0; first + window <= hertz_.size(); ++first) {
      const double lasting = ratios.segment(first, window).minCoeff();
      const Index k = first + window / 2;
      if (lasting > worst.ratio)
        worst = {lasting, entries_[entry], hertz_[k], device.values(entry, k), median_(entry, k)};
    }
  }
}

void GroupResponse::tabulate(std::size_t group, AnswerTable& overlays) const {
  for (Index entry = 0; entry < median_.rows(); ++entry) {
    const int row = entries_[entry][0], column = entries_[entry][1];
    if (row < column && std::ranges::binary_search(entries_, std::array{column, row})) continue;
    for (Index k = 0; k < hertz_.size(); ++k) {
      overlays.add({group, row + 1, column + 1, hertz_[k], sizes_[0](entry, k), sizes_[1](entry, k),
                    sizes_[2](entry, k), sizes_[3](entry, k), sizes_[4](entry, k)});
    }
  }
}

}  // namespace phstudy
