#include "synthesis/passive_samples.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "synthesis/model_forms.hpp"
#include "synthesis/response_probes.hpp"

namespace phstudy {
namespace {

double least_resistance(const ComplexMatrix& value) {
  return hermitian_eigenvalues(0.5 * (value + value.adjoint()))[0];
}

/// Rounding leaves half the samples of a lossless model just active. Returns the largest change, in S.
double restore_passivity(FrequencyResponse& samples) {
  // Enough that another program's rounding does not find them active either.
  const double clearance = 16.0 * rounding_unit * static_cast<double>(samples.ports());
  const auto scattering = [&](Index k) {
    return convert(samples.sample(k), samples.parameter, Parameter::S, samples.z0);
  };
  double change = 0.0;
  ComplexMatrix work;
  for (Index k = 0; k < samples.samples(); ++k) {
    auto value = samples.sample(k);
    if (samples.parameter == Parameter::S) {
      if (is_norm_below(value, 1.0 - clearance, work)) continue;
      const double gain = largest_singular_value(value);
      value *= (1.0 - clearance) / gain;
      change = std::max(change, gain - 1.0);
    } else if (const double lack = clearance * value.norm() - least_resistance(value); lack > 0.0) {
      const ComplexMatrix before = scattering(k);
      value.diagonal().array() += lack;
      change = std::max(change, (scattering(k) - before).cwiseAbs().maxCoeff());
    }
  }
  return change;
}

/// Turns values of the model into checked samples.
class SampleCheck {
 public:
  SampleCheck(const PhModel& model, Parameter form, const FrequencyResponse& grid)
      : grid_(grid), omega_(two_pi * grid.hertz), probes_(model, form, grid.z0, probed(model.order())) {}

  [[nodiscard]] const ResponseProbes& probes() const { return probes_; }

  /// `values` are the parameter `given`; an S is referred to `ohms`.
  [[nodiscard]] CheckedSamples checked(ComplexMatrix values, Parameter given, const Vector& ohms) const {
    FrequencyResponse samples = grid_;
    samples.values = std::move(values);
    for (Index k = 0; k < samples.samples(); ++k) {
      samples.sample(k) = convert(samples.sample(k), given, samples.parameter, ohms);
      if (!samples.sample(k).allFinite()) {
        throw std::runtime_error(
            fmt::format("{} is infinite at {:g} Hz; export another parameter, or leave that frequency out",
                        name_of(samples.parameter), samples.hertz[k]));
      }
    }
    double deviation = restore_passivity(samples);
    for (const ResponseProbe& probe : probes_.all()) {
      if (samples.parameter == Parameter::S && probe.ohms != samples.z0) continue;
      const Index k = std::lower_bound(omega_.begin(), omega_.end(), probe.omega) - omega_.begin();
      deviation = std::max(deviation, probe.deviation_of(convert(samples.sample(k), samples.parameter,
                                                                 Parameter::S, probe.ohms)));
    }
    return {std::move(samples), deviation};
  }

 private:
  [[nodiscard]] Vector probed(Index order) const {
    Vector omega(std::min(2 * affordable_probes(order), omega_.size()));
    for (Index k = 0; k < omega.size(); ++k)
      omega[k] = omega_[k * (omega_.size() - 1) / std::max<Index>(1, omega.size() - 1)];
    return omega;
  }

  const FrequencyResponse& grid_;
  Vector omega_;
  ResponseProbes probes_;
};

ComplexMatrix response_by_elimination(const StateSpace& system, const Vector& hertz) {
  ComplexMatrix values(system.D.size(), hertz.size());
  for (Index k = 0; k < hertz.size(); ++k)
    values.col(k) = value_by_elimination(system, two_pi * hertz[k]).reshaped();
  return values;
}

}  // namespace

CheckedSamples passive_samples(const PhModel& model, Parameter form, const Vector& hertz, Parameter parameter,
                               const Vector& z0) {
  FrequencyResponse grid{parameter, hertz, ComplexMatrix::Zero(z0.size() * z0.size(), hertz.size()), z0, {}};
  validate(grid);
  grid.values = {};
  const SampleCheck check(model, form, grid);
  const bool waves = parameter == Parameter::S;
  const Vector& ohms = waves ? z0 : check.probes().level();
  const StateSpace scattering = waves ? scattering_form(model, form, z0) : check.probes().system_at_level();

  // Z and Y may span more decades than S resolves, so the model's own form has the first try at them.
  CheckedSamples best = waves ? check.checked(response(scattering, hertz), Parameter::S, ohms)
                              : check.checked(response(immittance_form(model), hertz), form, ohms);
  const auto offer = [&](ComplexMatrix values) {
    CheckedSamples other = check.checked(std::move(values), Parameter::S, ohms);
    if (other.deviation < best.deviation) best = std::move(other);
  };
  constexpr double accurate = 1e-9;
  if (!waves && best.deviation > accurate) offer(response(scattering, hertz));
  // A factorisation at every frequency, while that takes seconds.
  const bool affordable =
      std::pow(static_cast<double>(model.order()), 3) * static_cast<double>(hertz.size()) < 5e10;
  if (best.deviation > accurate && affordable) offer(response_by_elimination(scattering, hertz));
  return best;
}

bool is_passive_sample(const ComplexMatrix& value, Parameter parameter) {
  ComplexMatrix work;
  return parameter == Parameter::S ? is_norm_below(value, 1.0, work) : least_resistance(value) >= 0.0;
}

}  // namespace phstudy
