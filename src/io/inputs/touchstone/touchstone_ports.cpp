#include "io/inputs/touchstone/touchstone_ports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "io/files/text.hpp"
#include "io/inputs/touchstone/touchstone_header.hpp"

namespace phstudy::touchstone {
namespace {

using Waves = PortImpedances::Waves;

/// Y = Z^-1, so the conversion serves as the inverse.
ComplexMatrix inverted(const ComplexMatrix& matrix) {
  return convert(matrix, Parameter::Z, Parameter::Y, {});
}

/// S at the real `z0`, from the port voltages and currents of m independent excitations, one a column. Unlike
/// the way through Z, this also works for a through connection, where I - S is singular.
ComplexMatrix scattering_of(ComplexMatrix voltages, ComplexMatrix currents, const Vector& z0) {
  for (Index port = 0; port < z0.size(); ++port) {
    voltages.row(port) /= std::sqrt(z0[port]);
    currents.row(port) *= std::sqrt(z0[port]);
  }
  return (voltages - currents) * inverted(voltages + currents);
}

/// Whether the current of `port` is the input of `parameter`, and its voltage the output.
bool current_driven(char parameter, Index port) {
  return parameter == 'z' || (parameter == 'h' && port == 0) || (parameter == 'g' && port == 1);
}

bool is_diagonal(const ComplexMatrix& matrix) { return matrix.isDiagonal(1e-14); }

/// The principal square root, by the Denman-Beavers iteration. NaN if there is none.
ComplexMatrix principal_root(const ComplexMatrix& matrix) {
  const double scale = matrix.diagonal().cwiseAbs().mean();
  ComplexMatrix root = matrix / scale, inverse_root = ComplexMatrix::Identity(matrix.rows(), matrix.cols());
  for (int step = 0; step < 60; ++step) {
    const ComplexMatrix next = 0.5 * (root + inverted(inverse_root));
    inverse_root = 0.5 * (inverse_root + inverted(root));
    const bool converged = (next - root).norm() <= 1e-10 * next.norm();
    root = next;
    if (converged) return root * std::sqrt(scale);
  }
  return root * not_a_number;
}

/// With travelling waves, V = sqrt(z) (I + S) and I = sqrt(z)^-1 (I - S): Z = sqrt(z) (I + S)(I - S)^-1
/// sqrt(z).
ComplexMatrix renormalized(const ComplexMatrix& S, const ComplexMatrix& reference, Waves waves,
                           const Vector& z0) {
  const ComplexMatrix eye = ComplexMatrix::Identity(S.rows(), S.cols());
  ComplexMatrix voltages = eye + S, currents = eye - S;
  if (!is_diagonal(reference)) {
    const ComplexMatrix root = principal_root(reference);
    return scattering_of(root * voltages, inverted(root) * currents, z0);
  }
  for (Index port = 0; port < S.rows(); ++port) {
    const Complex z = reference(port, port);
    if (waves == Waves::power) voltages(port, port) += std::conj(z) / z - 1.0;
    const Complex volts = waves == Waves::travelling
                              ? std::sqrt(z)
                              : (waves == Waves::power ? z : Complex(std::abs(z))) / std::sqrt(z.real());
    voltages.row(port) *= volts;
    currents.row(port) *= volts / z;
  }
  return scattering_of(voltages, currents, z0);
}

bool fits_ports(const PortImpedances::Block& block, Index ports) {
  return std::ssize(block.numbers) == 2 * ports || std::ssize(block.numbers) == 2 * ports * ports;
}

ComplexMatrix reference_matrix(const PortImpedances::Block& block, Index ports) {
  if (!fits_ports(block, ports)) {
    fail_at_line(block.line,
                 fmt::format("'! Port Impedance' has {} numbers; {} ports need {}, or {} for a matrix",
                             block.numbers.size(), ports, 2 * ports, 2 * ports * ports));
  }
  const Index count = std::ssize(block.numbers) / 2;
  ComplexMatrix reference = ComplexMatrix::Zero(ports, ports);
  for (Index k = 0; k < count; ++k) {
    const Complex value(block.numbers[2 * k], block.numbers[2 * k + 1]);
    (count == ports ? reference(k, k) : reference(k / ports, k % ports)) = value;
  }
  if (!reference.allFinite()) fail_at_line(block.line, "'! Port Impedance' holds NaN or infinity");
  for (Index port = 0; port < ports; ++port) {
    // A mode below cut-off has an imaginary impedance, whose real part is noise of either sign.
    const Complex z = reference(port, port);
    if (z.real() <= -1e-3 * std::abs(z.imag())) {
      fail_at_line(block.line, fmt::format("the port impedance z0 of port {} is zero or negative", port + 1));
    }
  }
  return reference;
}

}  // namespace

void denormalize(FrequencyResponse& response, char parameter) {
  Vector scale = response.z0.cwiseSqrt();
  for (Index port = 0; port < response.ports(); ++port) {
    if (!current_driven(parameter, port)) scale[port] = 1.0 / scale[port];
  }
  for (Index entry = 0; entry < response.values.rows(); ++entry) {
    response.values.row(entry) *= scale[entry % response.ports()] * scale[entry / response.ports()];
  }
}

void hybrid_to_scattering(FrequencyResponse& response, char parameter) {
  for (Index k = 0; k < response.samples(); ++k) {
    ComplexMatrix voltages = ComplexMatrix::Identity(2, 2), currents = voltages;
    for (Index port = 0; port < 2; ++port) {
      (current_driven(parameter, port) ? voltages : currents).row(port) = response.sample(k).row(port);
    }
    response.sample(k) = scattering_of(voltages, currents, response.z0);
  }
}

void mixed_mode_to_single_ended(FrequencyResponse& response, const std::vector<std::string>& order) {
  const auto refuse = [](const std::string& cause) {
    throw std::invalid_argument("[Mixed-Mode Order] " + cause);
  };
  const Index ports = response.ports();
  if (std::ssize(order) != ports) refuse(fmt::format("has {} entries for {} ports", order.size(), ports));
  // Row k of T gives the input of mode k from the ports' inputs, and the single-ended matrix is T^T X T.
  // Waves are (a1 -+ a2) / sqrt 2; currents (i1 - i2) / 2 and i1 + i2; voltages v1 - v2 and (v1 + v2) / 2.
  const double differential = response.parameter == Parameter::S   ? std::sqrt(0.5)
                              : response.parameter == Parameter::Z ? 0.5
                                                                   : 1.0;
  ComplexMatrix T = ComplexMatrix::Zero(ports, ports);
  std::vector<std::map<char, std::vector<Index>>> partners(order.size());
  for (Index row = 0; row < ports; ++row) {
    const std::string entry = lowercase(order[row]);
    const char mode = entry.front();
    std::vector<Index> members;
    for (const std::string& number : split(entry.substr(1), ','))
      members.push_back(parse_count(number).value_or(0) - 1);
    const bool known =
        mode == 's' ? members.size() == 1 : (mode == 'd' || mode == 'c') && members.size() == 2;
    if (!known || std::any_of(members.begin(), members.end(), [&](Index p) { return p < 0 || p >= ports; })) {
      refuse(fmt::format("holds {}; entries look like D1,2, C1,2 or S3, with ports 1 to {}",
                         quote(order[row]), ports));
    }
    const Index first = members.front(), second = members.back();
    if (response.parameter == Parameter::S && response.z0[first] != response.z0[second]) {
      refuse(fmt::format("pairs the ports {} and {}, whose references differ", first + 1, second + 1));
    }
    partners[first][mode].push_back(second);
    if (mode != 's') partners[second][mode].push_back(first);
    T(row, first) = mode == 's' ? 1.0 : mode == 'd' ? differential : 0.5 / differential;
    T(row, second) = mode == 'd' ? -T(row, first) : T(row, first);
  }
  for (Index port = 0; port < ports; ++port) {
    auto& modes = partners[port];
    const bool single = modes['s'].size() == 1 && modes['d'].empty() && modes['c'].empty();
    const bool paired = modes['s'].empty() && modes['d'].size() == 1 && modes['d'] == modes['c'];
    if (!single && !paired) {
      refuse(fmt::format("must name port {} once as S, or once each as D and C with the same partner",
                         port + 1));
    }
  }
  const ComplexMatrix Tt = T.transpose();
  for (Index k = 0; k < response.samples(); ++k) {
    const ComplexMatrix right = ComplexMatrix(response.sample(k)) * T;
    response.sample(k) = Tt * right;
  }
}

void PortImpedances::take_comment(std::string_view text, std::size_t line, bool data_has_started) {
  std::vector<double> numbers;
  if (continuing_ && !append_numbers(text, numbers) && !numbers.empty()) {
    blocks_.back().numbers.insert(blocks_.back().numbers.end(), numbers.begin(), numbers.end());
    return;
  }
  continuing_ = false;
  const std::string lower = lowercase(trimmed(text));
  if (lower.starts_with("s-parameter uses the power definition")) waves_ = Waves::power;
  if (lower.starts_with("s-parameter uses the pseudo definition")) waves_ = Waves::pseudo;

  std::string_view rest = lower;
  for (const std::string_view word : {"port", "impedance"}) {
    if (!rest.starts_with(word)) return;
    rest = trimmed(rest.substr(word.size()));
  }
  rest.remove_prefix(std::min(rest.find_first_not_of("s:=! \t"), rest.size()));
  numbers.clear();
  if (const auto word = append_numbers(rest, numbers)) {
    // In the header it is prose, such as "Port impedance: 50 ohm".
    if (!data_has_started || numbers.empty()) return;
    fail_at_line(line, fmt::format("{} in '! Port Impedance' is not a number", quote(*word)));
  }
  blocks_.push_back({line, !data_has_started, std::move(numbers)});
  continuing_ = true;
}

void PortImpedances::apply(FrequencyResponse& response, std::vector<std::string>& warnings) {
  const Index ports = response.ports();
  std::erase_if(blocks_, [&](const Block& block) {
    if (!block.in_header || fits_ports(block, ports)) return false;
    if (!block.numbers.empty()) {
      warnings.push_back(
          fmt::format("line {}: '! Port Impedance' is ignored: it is not a real and an imaginary "
                      "part for each port",
                      block.line));
    }
    return true;
  });
  if (blocks_.empty()) return;
  const bool one_for_all = blocks_.size() == 1 && blocks_.front().in_header;
  if (!one_for_all && std::ssize(blocks_) != response.samples()) {
    throw std::invalid_argument(fmt::format("there are {} '! Port Impedance' comments for {} frequencies",
                                            blocks_.size(), response.samples()));
  }
  const ComplexMatrix first = reference_matrix(blocks_.front(), ports);
  const auto as_first = [&](const Block& block) { return block.numbers == blocks_.front().numbers; };
  if (is_diagonal(first) && first.imag().isZero(0.0) &&
      std::all_of(blocks_.begin(), blocks_.end(), as_first)) {
    response.z0 = first.diagonal().real();
    return;
  }
  if (waves_ != Waves::travelling) {
    warnings.push_back(fmt::format("the S-parameters are read as {} waves, as a comment in the file states",
                                   waves_ == Waves::power ? "power" : "pseudo"));
  }
  for (Index k = 0; k < response.samples(); ++k) {
    const Block& block = blocks_[one_for_all ? 0 : k];
    response.sample(k) =
        renormalized(response.sample(k), reference_matrix(block, ports), waves_, response.z0);
    if (!response.sample(k).allFinite()) {
      fail_at_line(block.line, "the S-parameters cannot be renormalised from this port impedance");
    }
  }
}

}  // namespace phstudy::touchstone
