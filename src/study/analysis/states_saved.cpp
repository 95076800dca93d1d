#include "study/analysis/states_saved.hpp"

#include "study/analysis/percentiles.hpp"

namespace phstudy {
namespace {

/// Errors within this factor count as equal: two fits down to the same noise differ by about as much.
constexpr double equal_error_factor = 1.25;
/// Relative to the data. Below it lies rounding, which says nothing of a model.
constexpr double rounding_error_level = 1e-11;

struct SizeAndError {
  Index order = 0;
  double error = 0.0;
  bool interpolated = false;
};

/// By rising order, the models that are more accurate in `band` than every smaller one.
std::vector<SizeAndError> improving_models(const CaseNotes& notes, const DeviceInBand& device,
                                           std::size_t band, double least_error) {
  std::vector<std::pair<Index, double>> models;
  for (const DeviceInBand::Case& one : device.cases) {
    const double error = notes.at(one.row).error_by_band[band];
    if (one.merit.status != Status::failed && std::isfinite(error))
      models.emplace_back(one.merit.order, std::max(error, least_error));
  }
  std::ranges::sort(models);
  std::vector<SizeAndError> front;
  for (const auto& [order, error] : models) {
    if (front.empty() || error < front.back().error) front.push_back({order, error});
  }
  return front;
}

/// The smallest model with about that error, a point between two on a logarithmic scale, or the nearer end.
SizeAndError model_reaching(const std::vector<SizeAndError>& front, double error) {
  const auto reaches = [&](const SizeAndError& model) { return model.error <= equal_error_factor * error; };
  const auto found = std::ranges::find_if(front, reaches);
  if (found == front.end()) return front.back();
  if (found == front.begin() || equal_error_factor * found->error >= error) return *found;
  const SizeAndError& before = *(found - 1);
  const double share = std::log(before.error / error) / std::log(before.error / found->error);
  const double more = std::ceil(share * static_cast<double>(found->order - before.order));
  return {before.order + static_cast<Index>(more), error, true};
}

struct BandComparison {
  SizeAndError narrow, wide;
  std::string_view basis;
};

/// At the error of the narrow band's best case, or the nearest to it that the wide band has a model for.
BandComparison compare_bands(const std::vector<SizeAndError>& narrow, const std::vector<SizeAndError>& wide,
                             double wanted) {
  BandComparison result;
  result.wide = model_reaching(wide, wanted);
  result.narrow = model_reaching(narrow, result.wide.error);
  if (result.wide.error > equal_error_factor * result.narrow.error) {
    result.basis = "at least";
  } else if (result.narrow.error > equal_error_factor * result.wide.error) {
    result.basis = "at most";
  } else {
    result.basis = result.narrow.interpolated || result.wide.interpolated ? "interpolated" : "equal";
  }
  return result;
}

/// The index of the summary with the most samples among those that span summary `inner` and more.
std::optional<std::size_t> widest_around(const std::vector<CaseNote>& notes, std::size_t inner) {
  std::size_t widest = inner;
  const CaseSummary& narrow = notes[inner].summary;
  for (std::size_t k = 0; k < notes.size(); ++k) {
    const CaseSummary& other = notes[k].summary;
    if (other.f_min_hz <= narrow.f_min_hz && other.f_max_hz >= narrow.f_max_hz &&
        other.samples > notes[widest].summary.samples) {
      widest = k;
    }
  }
  return widest == inner ? std::nullopt : std::optional(widest);
}

struct BandSavings {
  std::size_t left_out = 0;
  std::vector<double> orders, wide_orders, saved, percent;

  /// Where the wide band's model is the more accurate, the saving would be overstated.
  void add(const BandComparison& found) {
    if (found.basis == "at most") {
      ++left_out;
      return;
    }
    orders.push_back(static_cast<double>(found.narrow.order));
    wide_orders.push_back(static_cast<double>(found.wide.order));
    saved.push_back(wide_orders.back() - orders.back());
    percent.push_back(100.0 * saved.back() / std::max(1.0, wide_orders.back()));
  }
};

}  // namespace

void tabulate_states_saved(const CaseNotes& notes, std::span<const DeviceInBand> devices,
                           AnswerTable& by_device, AnswerTable& by_band) {
  if (notes.bands().size() < 2) return;
  std::map<std::pair<std::size_t, std::size_t>, BandSavings> savings;
  for (std::size_t next = 0; next < devices.size();) {
    std::vector<const DeviceInBand*> fitted;
    std::vector<CaseNote> best;
    for (const std::size_t device = devices[next].device;
         next < devices.size() && devices[next].device == device; ++next) {
      if (!devices[next].has_model()) continue;
      fitted.push_back(&devices[next]);
      best.push_back(notes.at(devices[next].best.row));
    }
    for (std::size_t k = 0; k < fitted.size(); ++k) {
      const auto outer = widest_around(best, k);
      if (!outer) continue;
      const std::size_t band = fitted[k]->band;
      const double least =
          std::max(rounding_error_level * best[k].data_size, std::numeric_limits<double>::min());
      const auto narrow = improving_models(notes, *fitted[k], band, least);
      const auto wide = improving_models(notes, *fitted[*outer], band, least);
      if (narrow.empty() || wide.empty()) continue;
      const BandComparison found = compare_bands(narrow, wide, std::fmax(best[k].error_by_band[band], least));
      by_device.add({best[k].summary.device, best[k].summary.band, best[*outer].summary.band,
                     found.narrow.error, found.narrow.order, found.wide.error, found.wide.order,
                     found.wide.order - found.narrow.order, found.basis});
      savings[{band, fitted[*outer]->band}].add(found);
    }
  }
  for (const auto& [bands, all] : savings) {
    by_band.add({notes.bands()[bands.first].name, notes.bands()[bands.second].name, all.saved.size(),
                 all.left_out, Percentiles(all.orders).median(), Percentiles(all.wide_orders).median(),
                 Percentiles(all.saved).median(), Percentiles(all.percent).median()});
  }
}

}  // namespace phstudy
