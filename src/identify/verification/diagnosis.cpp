#include "identify/verification/diagnosis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace phstudy {
namespace {

/// Without a target, a model is accurate up to the first error, or up to the second if it is at the noise
/// level.
constexpr double default_target = 1e-2, default_noisy_target = 5e-2;

std::string with_unit(double hertz) {
  constexpr std::array units{"Hz", "kHz", "MHz", "GHz", "THz"};
  std::size_t unit = 0;
  for (; hertz >= 1e3 && unit + 1 < units.size(); ++unit) hertz /= 1e3;
  return fmt::format("{:.5g} {}", hertz, units[unit]);
}

/// What the residual's neighbouring samples have in common.
struct ResidualShape {
  /// The share of its energy that changes at random from sample to sample.
  double noise_share = 0.0;
  /// Whether it forgets itself within a few samples, as noise does, smoothed or not.
  bool is_noise = false;

  explicit ResidualShape(const ComplexMatrix& r) : noise_share(white_share(r)) {
    if (r.rows() < 8 || r.squaredNorm() == 0.0) return;
    const double by_chance = 1.0 / std::sqrt(static_cast<double>(r.rows()));
    is_noise = noise_share > 0.6 || lag_correlations(r, 4).cwiseAbs().sum() < 0.2 + 2.0 * by_chance;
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
  Diagnosis(Verified& verified, const BandData& data, const FitSettings& settings)
      : result_(verified.result),
        metrics_(result_.metrics),
        data_(data),
        settings_(settings),
        activity_(measure_activity(data)),
        residual_(verified.residual),
        shape_(residual_) {
    metrics_.data_max_gain = activity_.gain.maxCoeff();
    metrics_.passive_error_bound = std::sqrt(activity_.distance.cwiseAbs2().mean());
    metrics_.noise_estimate = std::sqrt(shape_.noise_share) * metrics_.rms_error;
  }

  void run(const std::vector<Jump>& jumps) {
    const bool noisy = shape_.is_noise && !uses_most_samples() && jumps.empty();
    const double target = settings_.target_error.value_or(noisy ? default_noisy_target : default_target);
    const bool misses = !(metrics_.weighted_error <= target);
    // No target makes a passive model of an amplifier accurate.
    const double gain = sustained_gain();
    const bool amplifies =
        gain > 1.0 + (settings_.target_error ? std::clamp(10.0 * target, 0.01, 0.25) : 0.01);
    const bool limits_error = metrics_.passive_error_bound > 0.3 * metrics_.rms_error;
    const bool active = gain > 1.001 || (misses && gain > 1.0 && limits_error);
    if (active && limits_error) name_activity();
    if (!jumps.empty()) name_jumps(jumps);
    const bool explained = (gain > 1.0 && limits_error) || !jumps.empty();
    if (misses) name_other_causes(noisy, explained);
    if (active && !limits_error) name_activity();
    if (settings_.exact_dc && data_.table.omega[0] > 0.0)
      sentences_.emplace_back("exact_dc has no effect: the band has no sample at 0 Hz");

    result_.status = misses || amplifies ? Status::inaccurate : Status::ok;
    if (misses)
      sentences_.insert(sentences_.begin(),
                        fmt::format("error {:.2e} is above {:.2e}", metrics_.weighted_error, target));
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
    const Index limit = settings_.order.value_or(settings_.max_order);
    if (!noisy && (settings_.order || order + 1 >= limit)) {
      add("order-limit", fmt::format("the order limit of {} was hit", limit));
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
    const bool rough_residual = noisy || shape_.noise_share > 0.2;
    const bool fails_between = metrics_.rms_error_holdout > 3.0 * metrics_.rms_error;
    if (uses_most_samples() || fails_between || (rough > 1.0 && !noisy)) {
      add("sparse", fmt::format("the data is too sparsely sampled: its {} samples change by {:.0f} % of "
                                "their spread from one to the next",
                                N, 100.0 * rough));
    } else if (leading > (rough_residual ? 0.85 : 0.7)) {
      add("non-causal", fmt::format("the data is non-causal: {:.0f} % of what the model misses comes before "
                                    "its input, as when too much delay is de-embedded",
                                    100.0 * leading));
    } else if (rough_residual) {
      add("noisy",
          fmt::format(
              "the data is too noisy{}: RMS {:.2e} of the error changes at random from sample to sample",
              rough > 1.0 ? ", or too sparsely sampled to tell" : "", metrics_.noise_estimate));
    } else if (leading > 0.35) {
      add("noisy",
          "the data is too noisy: what the model misses is a ripple that leads its input as much as it lags, "
          "as errors of calibration or meshing do");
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
  const FitSettings& settings_;
  Activity activity_;
  const ComplexMatrix& residual_;
  ResidualShape shape_;
  std::vector<std::string> keywords_, sentences_;
};

}  // namespace

void diagnose(Verified& verified, const BandData& data, const std::vector<Jump>& jumps,
              const FitSettings& settings) {
  Diagnosis(verified, data, settings).run(jumps);
}

}  // namespace phstudy
