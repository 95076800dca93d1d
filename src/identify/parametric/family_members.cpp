#include "identify/parametric/family_members.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "identify/parametric/parametric_fit.hpp"
#include "parallel/agreement.hpp"

namespace phstudy {
namespace {

constexpr Index fewest_member_samples = 3;

double numeric_parameter(const Device& device, const std::string& name) {
  const auto found = device.parameters.find(name);
  if (found == device.parameters.end()) {
    std::vector<std::string> present;
    for (const auto& entry : device.parameters) present.push_back("'" + entry.first + "'");
    throw std::invalid_argument(fmt::format("it has no value for parameter '{}'; {}{}", name,
                                            present.empty() ? "it has no parameters" : "it has ",
                                            fmt::join(present, ", ")));
  }
  if (const auto* text = std::get_if<std::string>(&found->second)) {
    throw std::invalid_argument(
        fmt::format("parameter '{}' is the text '{}', not a number; devices can be grouped by text, but not "
                    "fitted over it",
                    name, *text));
  }
  const double value = std::get<double>(found->second);
  if (!std::isfinite(value)) throw std::invalid_argument(fmt::format("parameter '{}' is {}", name, value));
  return value;
}

enum MemberFact : Index { fact_ports, fact_low_hz, fact_high_hz, fact_values };

/// Its MemberFacts.
std::vector<double> member_facts(const Device& device, const std::vector<std::string>& over,
                                 const Band& band) {
  validate(device.response);
  const Vector& hertz = device.response.hertz;
  const SampleRange range = band.select(hertz);
  if (range.count < fewest_member_samples) {
    throw std::invalid_argument(fmt::format("the band holds {} of its samples, and a fit needs {}",
                                            range.count, fewest_member_samples));
  }
  std::vector<double> facts{static_cast<double>(device.response.ports()), hertz[range.first],
                            hertz[range.first + range.count - 1]};
  for (const std::string& name : over) facts.push_back(numeric_parameter(device, name));
  return facts;
}

struct Enrolled {
  std::string name;
  int rank = 0;
  const FrequencyResponse* response = nullptr;
  std::vector<double> facts;
};

std::vector<Enrolled> enrolled_on_all_ranks(const std::vector<Device>& devices,
                                            const std::vector<std::string>& over, const Band& band,
                                            const Communicator& ranks) {
  // For each device: the length of its name, then its facts.
  std::vector<double> numbers;
  std::string names, fault;
  for (const Device& device : devices) {
    try {
      const std::vector<double> facts = member_facts(device, over, band);
      numbers.push_back(static_cast<double>(device.name.size()));
      numbers.insert(numbers.end(), facts.begin(), facts.end());
      names += device.name;
    } catch (const std::invalid_argument& error) {
      fault = fmt::format("device '{}': {}", device.name, error.what());
      break;
    }
  }
  fault = first_text(ranks, fault);
  if (!fault.empty()) throw std::invalid_argument(fault);

  const std::vector<double> all = ranks.concatenate(numbers);
  const double own_count = static_cast<double>(devices.size());
  const std::vector<double> counts = ranks.concatenate({&own_count, 1});
  const Index stride = 1 + fact_values + std::ssize(over);
  std::vector<Enrolled> enrolled;
  auto next = all.begin();
  for (int rank = 0; rank < ranks.size(); ++rank) {
    std::string theirs = names;
    ranks.broadcast(theirs, rank);
    for (std::size_t k = 0, at = 0; k < static_cast<std::size_t>(counts[rank]); ++k, next += stride) {
      const auto length = static_cast<std::size_t>(*next);
      enrolled.push_back({theirs.substr(at, length), rank,
                          rank == ranks.rank() ? &devices[k].response : nullptr,
                          std::vector<double>(next + 1, next + stride)});
      at += length;
    }
  }
  std::ranges::stable_sort(enrolled, {}, &Enrolled::name);
  return enrolled;
}

}  // namespace

FamilyMembers enrol_members(const std::vector<Device>& devices, const std::vector<std::string>& over,
                            const Band& band, const Communicator& ranks) {
  if (over.empty() || over.size() > most_model_parameters ||
      std::set(over.begin(), over.end()).size() < over.size()) {
    throw std::invalid_argument(
        fmt::format("a model is fitted over 1 to {} different parameters", most_model_parameters));
  }
  const std::vector<Enrolled> enrolled = enrolled_on_all_ranks(devices, over, band, ranks);
  if (enrolled.empty()) throw std::invalid_argument("there are no devices");
  const Enrolled& first = enrolled.front();
  FamilyMembers members;
  members.points.resize(std::ssize(over), std::ssize(enrolled));
  members.f_min_hz = infinity;
  for (const Enrolled& device : enrolled) {
    if (device.facts[fact_ports] != first.facts[fact_ports]) {
      throw std::invalid_argument(
          fmt::format("the port counts differ: device '{}' has {:g} and device '{}' has {:g}", first.name,
                      first.facts[fact_ports], device.name, device.facts[fact_ports]));
    }
    std::copy(device.facts.begin() + fact_values, device.facts.end(),
              members.points.col(std::ssize(members.names)).begin());
    members.names.push_back(device.name);
    members.responses.push_back(device.response);
    members.f_min_hz = std::min(members.f_min_hz, device.facts[fact_low_hz]);
    members.f_max_hz = std::max(members.f_max_hz, device.facts[fact_high_hz]);
  }
  members.z0 =
      first.response ? first.response->z0 : Vector::Zero(static_cast<Index>(first.facts[fact_ports]));
  ranks.broadcast(doubles_of(members.z0), first.rank);
  members.parameter =
      static_cast<Parameter>(ranks.max(first.response ? static_cast<int>(first.response->parameter) : 0));
  return members;
}

FrequencyResponse samples_as(const FrequencyResponse& response, const Band& band, Parameter parameter,
                             const Vector& z0) {
  const SampleRange range = band.select(response.hertz);
  FrequencyResponse samples{parameter, response.hertz.segment(range.first, range.count),
                            response.values.middleCols(range.first, range.count), z0, std::nullopt};
  const bool from_S = response.parameter == Parameter::S;
  if (!from_S || parameter != Parameter::S) {
    for (Index k = 0; k < range.count; ++k)
      samples.sample(k) =
          convert(samples.sample(k), response.parameter, parameter, from_S ? response.z0 : z0);
  } else if (z0 != response.z0) {
    // The waves at the new reference are mixtures of the old, which works for an open or a short too.
    const Vector ratio = response.z0.cwiseQuotient(z0).cwiseSqrt();
    const ComplexMatrix same = (ratio + ratio.cwiseInverse()).cast<Complex>().asDiagonal();
    const ComplexMatrix other = (ratio - ratio.cwiseInverse()).cast<Complex>().asDiagonal();
    for (Index k = 0; k < range.count; ++k) {
      const ComplexMatrix S = samples.sample(k), incident = same + complex_product(other, Op::plain, S);
      samples.sample(k) = complex_product(other + complex_product(same, Op::plain, S), Op::plain,
                                          convert(incident, Parameter::Z, Parameter::Y, z0));
    }
  }
  return samples;
}

Matrix squared_error_weights(const FrequencyResponse& samples, const FitSettings& settings) {
  const Index count = samples.samples();
  const Matrix squares = samples.values.cwiseAbs2().transpose();
  const bool relative = settings.weighting == Weighting::relative;
  Matrix level = Matrix::Ones(count, squares.cols());
  if (samples.parameter != Parameter::S && squares.maxCoeff() > 0.0) {
    const Vector sizes =
        relative ? Vector(squares.rowwise().mean()) : Vector::Constant(count, squares.mean());
    level.colwise() = sizes.cwiseMax((sizes.array() > 0.0).select(sizes, infinity).minCoeff());
  } else if (relative) {
    // The largest of five neighbours, lest a null take all the weight, and at least -100 dB.
    for (Index k = 0; k < count; ++k) {
      const Index first = std::max<Index>(0, k - 2);
      level.row(k) =
          squares.middleRows(first, std::min(count, k + 3) - first).colwise().maxCoeff().cwiseMax(1e-10);
    }
  }
  Vector given = Vector::Ones(count);
  for (const WeightSpan& span : settings.weights) {
    const SampleRange range = Band{"", span.from_hz, span.to_hz}.select(samples.hertz);
    given.segment(range.first, range.count) *= span.weight * span.weight;
  }
  if (given.sum() > 0.0) given /= given.sum() * static_cast<double>(squares.cols());
  return given.asDiagonal() * level.cwiseInverse();
}

DeviceTarget device_target(const FrequencyResponse& samples, const FamilyUnits& units,
                           const FitSettings& settings) {
  const Index m = samples.ports();
  const bool loaded = samples.parameter == Parameter::S;
  // The samples are `unit` times the target's values, but for a constant.
  Vector unit = Vector::Constant(m * m, units.form == Parameter::Z ? -2.0 : 2.0);
  if (!loaded) unit = -(units.ports() * units.ports().transpose()).reshaped();
  ComplexMatrix values = samples.values.transpose() * unit.cwiseInverse().asDiagonal();
  for (Index port = 0; loaded && port < m; ++port) values.col(port * (m + 1)).array() += 0.5;
  DeviceTarget target{loaded, samples.hertz * (two_pi / units.omega), Matrix(2 * values.rows(), m * m),
                      squared_error_weights(samples, settings) * unit.cwiseAbs2().asDiagonal()};
  target.values << values.real(), values.imag();
  return target;
}

}  // namespace phstudy
