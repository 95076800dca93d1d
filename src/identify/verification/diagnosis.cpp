#include "identify/verification/diagnosis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "identify/samples/small_responses.hpp"

namespace phstudy {
namespace {

/// Without a target, a model is accurate up to the first error, or up to the second if it is at the noise
/// level.
constexpr double default_target = accurate_error, default_noisy_target = 5e-2;

/// Below this, a fixture has no delay to speak of, and the data is an impedance analyser's.
constexpr double highest_lumped_hertz = 1e7;

std::string with_unit(double hertz) {
  constexpr std::array units{"Hz", "kHz", "MHz", "GHz", "THz"};
  std::size_t unit = 0;
  for (; hertz >= 1e3 && unit + 1 < units.size(); ++unit) hertz /= 1e3;
  return fmt::format("{:.5g} {}", hertz, units[unit]);
}

/// What the residual's neighbouring samples have in common.
struct ResidualShape {
  /// The share of its energy that changes at random from sample to sample.
  double white = 0.0;
  /// Whether it forgets itself within a few samples, as noise does, smoothed or not.
  bool is_noise = false;

  explicit ResidualShape(const ComplexMatrix& r) : white(white_share(r)) {
    if (r.rows() < 8 || r.squaredNorm() == 0.0) return;
    const double by_chance = 1.0 / std::sqrt(static_cast<double>(r.rows()));
    is_noise = white > noise_share || lag_correlations(r, 4).cwiseAbs().sum() < 0.2 + 2.0 * by_chance;
  }
};

/// The share of the residual's slow part that lies at negative delays. Noise has half there, a causal part
/// none.
double leading_share(const ComplexMatrix& residual) {
  const Index N = residual.rows(), bins = std::min<Index>(N, 512);
  ComplexMatrix binned = ComplexMatrix::Zero(bins, residual.cols());
  for (Index k = 0; k < N; ++k) binned.row(k * bins / N) += residual.row(k);
  // The integral of the delay spectrum over one half, from the correlations that it is the transform of.
  double share = 0.5;
  for (Index lag = 1; lag < bins; lag += 2) {
    share += 2.0 / std::numbers::pi * lag_correlations(binned, lag).sum().imag() / static_cast<double>(lag);
  }
  return share;
}

class Diagnosis {
 public:
  Diagnosis(Verified& verified, const BandData& data, const CaseContext& context)
      : result_(verified.result),
        metrics_(result_.metrics),
        data_(data),
        context_(context),
        settings_(context.settings()),
        activity_(measure_activity(data)),
        residual_(verified.residual),
        shape_(residual_) {
    metrics_.data_max_gain = activity_.gain.maxCoeff();
    metrics_.passive_error_bound = std::sqrt(activity_.distance.cwiseAbs2().mean());
    metrics_.noise_estimate = std::sqrt(shape_.white) * metrics_.rms_error;
  }

  void run(const std::vector<Jump>& jumps) {
    const bool noisy = shape_.is_noise && !uses_most_samples() && jumps.empty();
    const double target = settings_.target_error.value_or(noisy ? default_noisy_target : default_target);
    const bool only_relative_target = settings_.target_relative_error && !settings_.target_error;
    const bool misses_rms = !only_relative_target && !(metrics_.weighted_error <= target);
    const bool misses_relative =
        metrics_.worst_relative_error > settings_.target_relative_error.value_or(infinity) ||
        (only_relative_target && std::isnan(metrics_.worst_relative_error) &&
         !(metrics_.weighted_error <= target));
    const bool misses = misses_rms || misses_relative;
    const bool misses_small = !misses && metrics_.worst_relative_error > gross_relative_error;
    // No target makes a passive model of an amplifier accurate.
    const double gain = sustained_gain();
    const bool amplifies =
        gain > 1.0 + (settings_.target_error ? std::clamp(10.0 * target, 0.01, 0.25) : 0.01);
    const bool limits_error = metrics_.passive_error_bound > 0.3 * metrics_.rms_error;
    const bool active = gain > 1.001 || (misses && gain > 1.0 && limits_error);
    if (active && limits_error) name_activity();
    if (!jumps.empty()) name_jumps(jumps);
    const bool explained = (gain > 1.0 && limits_error) || !jumps.empty();
    if (context_.ran_out_of_time()) {
      add("time-limit", "the time limit ended the search, and this is the best model until then");
    } else if (misses) {
      name_other_causes(noisy, explained);
    }
    if (misses_small && !amplifies) name_small_response();
    if (!misses && is_coarse())
      sentences_.push_back(fmt::format(
          "the sweep is coarse: the model has {} states for {} samples, so it is less certain between them",
          result_.poles.size(), data_.table.samples()));
    if (active && !limits_error) name_activity();
    if (settings_.exact_dc && settings_.dc_value.empty() && data_.table.omega[0] > 0.0)
      sentences_.emplace_back("exact_dc has no effect: the band has no sample at 0 Hz");

    const bool has_target = settings_.target_error || settings_.target_relative_error;
    const bool is_unfit = misses_small && !has_target && settings_.weighting != Weighting::uniform;
    result_.status = misses || amplifies || is_unfit ? Status::inaccurate : Status::ok;
    if (misses_relative && !std::isnan(metrics_.worst_relative_error)) {
      sentences_.insert(sentences_.begin(), fmt::format("{}, above the target of {:.3g} %", worst_miss(),
                                                        100.0 * *settings_.target_relative_error));
    } else if (misses) {
      sentences_.insert(sentences_.begin(),
                        fmt::format("error {:.2e} is above {:.2e}", metrics_.weighted_error, target));
    }
    result_.message = fmt::format("{}", fmt::join(sentences_, "; "));
    result_.diagnosis = fmt::format("{}", fmt::join(keywords_, ","));
  }

 private:
  [[nodiscard]] std::string frequency(Index sample) const {
    return with_unit(data_.table.omega[sample] * data_.omega_unit / two_pi);
  }

  /// With a parameter for every few numbers in the data, the residual says little about what lies between
  /// them.
  [[nodiscard]] bool uses_most_samples() const {
    return 3 * result_.poles.size() > data_.table.samples() * data_.table.ports;
  }

  /// Such a model rests on the samples alone, with little to confirm it between them.
  [[nodiscard]] bool is_coarse() const { return uses_most_samples() && roughness(data_.table) > 1.0; }

  [[nodiscard]] std::string worst_miss() const {
    return fmt::format("{}({:.0f},{:.0f}) is off by {:.3g} % ({:+.2f} dB, {:+.1f} degrees) at {}",
                       name_of(data_.parameter), metrics_.worst_error_row, metrics_.worst_error_column,
                       100.0 * metrics_.worst_relative_error, metrics_.worst_error_db,
                       metrics_.worst_error_degrees, with_unit(metrics_.worst_error_hz));
  }

  void name_small_response() {
    const bool tried = settings_.weighting != Weighting::uniform && !settings_.target_error;
    add("small-response",
        fmt::format("{}, where it is small but clear of the noise; {}", worst_miss(),
                    tried ? "a narrower band may hold it"
                          : "the plain RMS error does not see that, and a target in dB or per cent does"));
  }

  /// What makes data of this kind respond before its input.
  [[nodiscard]] const char* cause_of_leading() const {
    const double top_hertz = data_.table.omega.maxCoeff() * data_.omega_unit / two_pi;
    return top_hertz <= highest_lumped_hertz ? "the sample drifts or is driven beyond its linear range"
                                             : "too much delay is de-embedded";
  }

  void add(const char* keyword, std::string sentence) {
    keywords_.emplace_back(keyword);
    sentences_.push_back(std::move(sentence));
  }

  /// The largest gain among samples that are further from passive than noise on a lossless device would put
  /// them.
  [[nodiscard]] double sustained_gain() const {
    const Index N = activity_.gain.size();
    double gain = 0.0;
    for (Index width = 1; width <= N; width *= 4) {
      // The distance's own scatter is the yardstick, since the residual of a hopeless fit says nothing of
      // noise.
      const double yardstick = std::min(metrics_.noise_estimate, 3.0 * scatter());
      const double chance = yardstick * (0.6 + 3.5 / std::sqrt(static_cast<double>(width)));
      for (Index first = 0; first + width <= N; first += (width + 1) / 2) {
        if (activity_.distance.segment(first, width).mean() <= chance) continue;
        gain = std::max(gain, activity_.gain.segment(first, width).mean());
      }
    }
    return gain;
  }

  [[nodiscard]] double scatter() const {
    const Vector& d = activity_.distance;
    const Index steps = d.size() - 1;
    double sum = 0.0, count = 0.0;
    for (Index k = 0; k < steps; ++k) {
      if (d[k] == 0.0 && d[k + 1] == 0.0) continue;
      sum += std::pow(d[k + 1] - d[k], 2);
      ++count;
    }
    return count > 0.0 ? static_cast<double>(data_.table.ports) * std::sqrt(sum / count) : 0.0;
  }

  void name_activity() {
    const Vector& gain = activity_.gain;
    Index worst = 0, first = 0, last = gain.size() - 1;
    gain.maxCoeff(&worst);
    while (gain[first] <= 1.0) ++first;
    while (gain[last] <= 1.0) --last;
    add("active", fmt::format("the data is active: its gain reaches {:.5g} at {} and is above 1 at {} of {} "
                              "samples from {} to {}, "
                              "so no passive model has an RMS error below {:.2e}",
                              gain[worst], frequency(worst), (gain.array() > 1.0).count(), gain.size(),
                              frequency(first), frequency(last), metrics_.passive_error_bound));
  }

  void name_jumps(const std::vector<Jump>& jumps) {
    constexpr std::size_t most_named = 6;
    std::vector<std::string> named;
    for (const Jump& jump : std::span(jumps).first(std::min(jumps.size(), most_named))) {
      named.push_back(fmt::format("{}({},{}) {} between {} and {}", name_of(data_.parameter), jump.row + 1,
                                  jump.column + 1, jump.flips_sign ? "jumps by 180 degrees" : "jumps",
                                  frequency(jump.sample), frequency(jump.sample + 1)));
    }
    if (jumps.size() > most_named) named.push_back(fmt::format("and {} more", jumps.size() - most_named));
    add("discontinuous", fmt::format("the data is discontinuous: {}", fmt::join(named, ", ")));
  }

  void name_other_causes(bool noisy, bool explained) {
    const Index order = result_.poles.size(), N = data_.table.samples();
    const Index limit = context_.max_order();
    if (!noisy && (settings_.order || order + 1 >= limit)) {
      add("order-limit", fmt::format("the order limit of {} was hit{}", limit,
                                     settings_.order || limit == settings_.max_order
                                         ? ""
                                         : ", which the memory sets; with more, pass --restart"));
      return;
    }
    if (explained) return;
    if (result_.method == Method::exact) {
      add("order-limit",
          fmt::format("rank_tolerance {:g} cut the order at {}", settings_.rank_tolerance, order));
      return;
    }
    if (metrics_.weighted_error < 2e-6 && !noisy) {
      add("precision", "this is about the least error that the passivity margin and double precision allow");
      return;
    }
    const double rough = roughness(data_.table), leading = leading_share(residual_);
    // The fit takes some of the causal half out of noise, so a rough residual needs more proof of leading.
    const bool rough_residual = noisy || shape_.white > 0.2;
    const bool fails_between = metrics_.rms_error_holdout > 3.0 * metrics_.rms_error;
    if (uses_most_samples() || fails_between || (rough > 1.0 && !noisy)) {
      add("sparse", fmt::format("the data is too sparsely sampled: its {} samples change by {:.0f} % of "
                                "their spread from one to the next",
                                N, 100.0 * rough));
    } else if (leading > (rough_residual ? 0.85 : 0.7)) {
      add("non-causal", fmt::format("the data is non-causal: {:.0f} % of what the model misses comes before "
                                    "its input, as when {}",
                                    100.0 * leading, cause_of_leading()));
    } else if (rough_residual) {
      add("noisy",
          fmt::format(
              "the data is too noisy{}: RMS {:.2e} of the error changes at random from sample to sample",
              rough > 1.0 ? ", or too sparsely sampled to tell" : "", metrics_.noise_estimate));
    } else if (leading > 0.35) {
      add("noisy",
          "the data is too noisy: what the model misses is a smooth ripple that no causal device makes, "
          "such as an instrument's drift or a solver's mesh leaves");
    } else if (metrics_.rms_error_before_enforcement < 0.7 * metrics_.rms_error) {
      add("non-causal",
          fmt::format(
              "the data is probably non-causal: a stable model reaches RMS {:.2e} only with a gain above 1",
              metrics_.rms_error_before_enforcement));
    } else {
      add("stalled",
          fmt::format("more than {} states did not lower the error, and the data shows no clear fault",
                      order));
    }
  }

  FitResult& result_;
  Metrics& metrics_;
  const BandData& data_;
  const CaseContext& context_;
  const FitSettings& settings_;
  Activity activity_;
  const ComplexMatrix& residual_;
  ResidualShape shape_;
  std::vector<std::string> keywords_, sentences_;
};

}  // namespace

void diagnose(Verified& verified, const BandData& data, const std::vector<Jump>& jumps,
              const CaseContext& context) {
  Diagnosis(verified, data, context).run(jumps);
}

}  // namespace phstudy
