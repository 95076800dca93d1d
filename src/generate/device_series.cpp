#include "generate/device_series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace phstudy {
namespace {

/// 2 GiB of complex numbers, the most that a device file holds for one device.
constexpr double most_generated_values = 0x1p27;

double draw_once(const Distribution& law, bool whole, RandomStream& random) {
  if (law.kind == Distribution::Kind::normal) return law.first + law.second * random.normal();
  // Whole numbers are rounded afterwards, and the two ends must be as likely as the rest.
  const double low = law.first - (whole ? 0.5 : 0.0), high = law.second + (whole ? 0.5 : 0.0);
  if (law.kind == Distribution::Kind::uniform) return random.uniform(low, high);
  return std::clamp(low * std::pow(high / low, random.uniform()), low, high);
}

/// From the distribution cut to the knob's range.
double draw_knob(const Distribution& law, const Knob& knob, RandomStream random) {
  for (int attempt = 0; attempt < 1000; ++attempt) {
    double value = draw_once(law, knob.whole, random);
    if (knob.whole) value = std::round(value);
    if (value >= knob.least && value <= knob.most) return value;
  }
  throw std::invalid_argument(
      fmt::format("the draws of {} keep falling outside [{:g}, {:g}]", knob.name, knob.least, knob.most));
}

/// The draw changes fastest with `index`, then the noise, then the family's knobs from the last to the first.
std::map<std::string, double> knobs_at(const DeviceSeries& series, Index index) {
  std::vector<Knob> knobs = series.family->knobs;
  knobs.push_back(noise_knob());
  std::ranges::reverse(knobs);
  std::map<std::string, double> values;
  Index point = index / series.draws;
  for (const Knob& knob : knobs) {
    const auto found = series.variations.find(knob.name);
    if (found == series.variations.end()) {
      values[knob.name] = knob.usual;
    } else if (const auto* grid = std::get_if<std::vector<double>>(&found->second)) {
      values[knob.name] = (*grid)[point % std::ssize(*grid)];
      point /= std::ssize(*grid);
    } else {
      const RandomStream random(series.seed, series.name + "/knob/" + knob.name, index % series.draws);
      values[knob.name] = draw_knob(std::get<Distribution>(found->second), knob, random);
    }
  }
  return values;
}

FrequencyResponse sample_circuit(const Circuit& circuit, const DeviceSeries& series) {
  const Index m = circuit.ports, samples = series.sweep.samples;
  if (static_cast<double>(m * m) * static_cast<double>(samples) > most_generated_values) {
    throw std::invalid_argument(fmt::format("{} ports at {} frequencies are more than 2 GiB", m, samples));
  }
  FrequencyResponse response{series.parameter, series.sweep.hertz(), ComplexMatrix(m * m, samples),
                             Vector::Constant(m, series.z0), std::nullopt};
  // In blocks, so that a family's work space does not grow with the sweep.
  constexpr Index block = 256;
  for (Index first = 0; first < samples; first += block) {
    const Index count = std::min(block, samples - first);
    response.values.middleCols(first, count) =
        circuit.evaluate(Complex(0.0, two_pi) * response.hertz.segment(first, count));
  }
  for (Index k = 0; k < samples; ++k) {
    response.sample(k) = convert(response.sample(k), circuit.parameter, series.parameter, response.z0);
  }
  if (series.known_feedthrough) {
    const ComplexMatrix D =
        circuit.feedthrough ? convert(*circuit.feedthrough, circuit.parameter, series.parameter, response.z0)
                            : ComplexMatrix();
    if (D.size() == 0 || !D.allFinite()) {
      throw std::invalid_argument(fmt::format(
          "its {} has no limit at infinite frequency to give as feedthrough", name_of(series.parameter)));
    }
    response.feedthrough = D.real();
  }
  return response;
}

void add_noise(FrequencyResponse& response, double level, NoiseModel model, RandomStream random) {
  const auto rms = [](const auto& values) { return std::sqrt(values.cwiseAbs2().mean()); };
  const double whole_sweep = response.parameter == Parameter::S ? 1.0 : rms(response.values);
  for (Index k = 0; k < response.samples(); ++k) {
    const double sigma = level * (model == NoiseModel::relative ? rms(response.values.col(k)) : whole_sweep);
    // A measurement at DC is real.
    const bool real = response.hertz[k] == 0.0;
    for (Complex& value : response.values.col(k)) {
      value += sigma * (real ? Complex(random.normal()) : random.complex_normal());
    }
  }
}

}  // namespace

const Knob& noise_knob() {
  static const Knob knob{"noise", 0.0, 0.0, 1e3, "RMS of the noise on each entry"};
  return knob;
}

double DeviceSeries::size() const {
  auto count = static_cast<double>(draws);
  for (const auto& [knob, variation] : variations) {
    if (const auto* grid = std::get_if<std::vector<double>>(&variation))
      count *= static_cast<double>(grid->size());
  }
  return count;
}

Device DeviceSeries::device(Index index) const {
  const auto knobs = knobs_at(*this, index);
  const Circuit circuit =
      family->build({knobs, sweep, z0, RandomStream(seed, name + "/system", index % draws)});
  // A fixed width keeps the names when a series grows.
  Device result{
      size() == 1.0 ? name : fmt::format("{}_{:04}", name, index + 1), sample_circuit(circuit, *this), {}};
  const double noise = knobs.at(noise_knob().name);
  if (noise > 0.0) add_noise(result.response, noise, noise_model, RandomStream(seed, name + "/noise", index));
  validate(result.response);

  for (const auto& [knob, variation] : variations) result.parameters[knob] = knobs.at(knob);
  result.parameters["family"] = family->name;
  result.parameters[noise_knob().name] = noise;
  result.parameters.erase("order");
  if (circuit.order) result.parameters["true_order"] = static_cast<double>(*circuit.order);
  return result;
}

}  // namespace phstudy
