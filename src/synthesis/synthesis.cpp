#include "synthesis/synthesis.hpp"

#include <algorithm>
#include <optional>
#include <set>

#include "linalg/decompositions.hpp"
#include "synthesis/model_forms.hpp"
#include "synthesis/nodal_analysis.hpp"
#include "synthesis/response_probes.hpp"
#include "synthesis/section_circuit.hpp"
#include "synthesis/thermal_circuit.hpp"

namespace phstudy {
namespace {

Vector geometric_sweep(double from, double to, Index count) {
  return Eigen::ArrayXd::LinSpaced(count, std::log(from), std::log(to)).exp();
}

/// Each entry is judged by the noise of its two ports. A nearly lossless port has so little that the rounding
/// of I - S S^H sets a floor.
double noise_deviation_at(const ResponseProbe& probe, const ComplexMatrix& noise) {
  constexpr double floor = 1e-7;
  const ComplexMatrix thermal = ComplexMatrix::Identity(noise.rows(), noise.cols()) -
                                complex_product(probe.S, Op::plain, probe.S, Op::transposed);
  const Vector size = thermal.diagonal().real().cwiseMax(floor).cwiseSqrt();
  return (noise - thermal).cwiseAbs().cwiseQuotient(size * size.transpose()).maxCoeff();
}

/// Compares circuits with the model, and keeps the best.
class CircuitChoice {
 public:
  CircuitChoice(const PhModel& model, const SynthesisRequest& request)
      : noise_(request.noise),
        highest_(request.f_max_hz > 0.0 ? two_pi * request.f_max_hz : 1.0),
        lowest_(request.f_min_hz > 0.0 ? two_pi * request.f_min_hz : 1e-4 * highest_),
        count_(affordable_probes(model.order())),
        probes_(model, request.form, request.z0, geometric_sweep(lowest_, highest_, count_)) {
    for (const double omega : geometric_sweep(0.1 * lowest_, 10.0 * highest_, count_ / 2)) probes_.add(omega);
    probes_.add(0.0);
  }

  /// The ends of the band in rad/s, both positive.
  [[nodiscard]] double lowest() const { return lowest_; }
  [[nodiscard]] double highest() const { return highest_; }
  [[nodiscard]] const ResponseProbes& probes() const { return probes_; }

  /// Errors peak at resonances, the sharpest most of all. The probes stand beside them, since a lossless
  /// model has no value on one. Has no effect once a circuit has been judged.
  void probe_resonances(std::vector<Complex> poles) {
    if (best_) return;
    std::erase_if(poles, [](Complex pole) { return pole.imag() <= 0.0; });
    std::sort(poles.begin(), poles.end(),
              [](Complex a, Complex b) { return a.real() / a.imag() > b.real() / b.imag(); });
    poles.resize(std::min(poles.size(), static_cast<std::size_t>(count_)));
    for (const Complex pole : poles) probes_.add(pole.imag() + std::max(-pole.real(), 1e-5 * pole.imag()));
  }

  void offer(LinearCircuit circuit) {
    const CircuitCheck check = checked(circuit);
    // More elements must buy a clear gain.
    if (!best_ || flaw_of(check) < 0.25 * flaw_of(best_->check))
      best_ = CheckedCircuit{std::move(circuit), check};
  }

  [[nodiscard]] bool is_within(double deviation) const { return best_ && flaw_of(best_->check) <= deviation; }

  CheckedCircuit take() {
    if (!best_) throw NumericalError("the model's poles can be neither parted nor put in series");
    return std::move(*best_);
  }

 private:
  /// Noise is wanted to 1e-3 where S is wanted to 1e-6.
  static double flaw_of(const CircuitCheck& check) {
    return std::max(check.deviation, 1e-3 * check.noise_deviation);
  }

  [[nodiscard]] CircuitCheck checked(const LinearCircuit& circuit) const {
    CircuitCheck check;
    std::set<double> frequencies;
    for (const ResponseProbe& probe : probes_.all()) {
      const PortWaves waves = port_waves(circuit, probe.omega, probe.ohms);
      check.deviation = std::max(check.deviation, probe.deviation_of(waves.S));
      if (std::isinf(check.deviation)) break;
      check.gain = std::max(check.gain, largest_singular_value(waves.S));
      if (noise_)
        check.noise_deviation = std::max(check.noise_deviation, noise_deviation_at(probe, waves.noise));
      frequencies.insert(probe.omega);
    }
    check.frequencies = std::ssize(frequencies);
    return check;
  }

  bool noise_;
  double highest_, lowest_;
  Index count_;
  ResponseProbes probes_;
  std::optional<CheckedCircuit> best_;
};

/// Each port's typical |Z| or |Y|.
Vector level_in_form(const CircuitChoice& choice, Parameter form) {
  const Vector& ohms = choice.probes().level();
  return form == Parameter::Z ? ohms : Vector(ohms.cwiseInverse());
}

void offer_section_circuits(CircuitChoice& choice, const PhModel& model, Parameter form) {
  const bool cancels =
      model.S.diagonal().cwiseQuotient(level_in_form(choice, form)).maxCoeff() > huge_feedthrough;
  // A large bound gives the fewest elements and may lose that factor in accuracy; 0 gives one chain.
  for (const double bound : {1e3, 10.0, 0.0}) {
    for (const bool waves : {cancels, !cancels}) {
      SparseRealization realization;
      try {
        realization = sparse_realization(waves ? choice.probes().system_at_level() : immittance_form(model),
                                         bound, choice.lowest());
      } catch (const NumericalError&) {
        continue;
      }
      choice.probe_resonances(poles_of(realization));
      choice.offer(section_circuit(realization, waves ? Parameter::S : form, choice.probes().level(),
                                   choice.lowest()));
      if (choice.is_within(1e-8)) return;
    }
  }
}

void offer_thermal_circuits(CircuitChoice& choice, const PhModel& model, Parameter form) {
  const Vector level = level_in_form(choice, form);
  const auto offer = [&](const LosslessCoupling& coupling) {
    choice.offer(thermal_circuit(coupling, choice.probes().level(), choice.lowest()));
  };
  const auto offer_ladder = [&](LosslessCoupling coupling) {
    make_ladder(coupling);
    offer(coupling);
  };
  const Grid alone;
  const ComplexVector poles = schur(GridMatrix(alone, choice.probes().system_at_level().A)).eigenvalues;
  choice.probe_resonances({poles.begin(), poles.end()});
  const LosslessCoupling stored = lossless_coupling(model, form, level);
  // Each resistor widens the ladder. The noise depends on the transfer function alone, so any other
  // pH form of it will do.
  if (stored.resistors() > 2 * model.ports()) {
    try {
      offer_ladder(lossless_coupling(with_fewest_resistors(model, choice.highest()), form, level));
    } catch (const NumericalError&) {
      // Not strictly passive: the stored form remains.
    }
  }
  if (!choice.is_within(1e-7)) offer_ladder(stored);
  // The stored basis takes n^2 elements, which a simulator can bear up to about this order.
  constexpr Index largest_dense_order = 500;
  if (!choice.is_within(1e-6) && model.order() <= largest_dense_order) offer(stored);
}

}  // namespace

CheckedCircuit synthesize(const PhModel& model, const SynthesisRequest& request) {
  if (!model.Q.isIdentity(0.0)) return synthesize(with_unit_energy(model), request);
  CircuitChoice choice(model, request);
  if (request.noise) {
    offer_thermal_circuits(choice, model, request.form);
  } else {
    offer_section_circuits(choice, model, request.form);
  }
  return choice.take();
}

}  // namespace phstudy
