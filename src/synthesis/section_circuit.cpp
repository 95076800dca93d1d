// Every quantity is the voltage of a node to `ref`. A state's node has a capacitor and a resistor, and
// voltage-controlled current sources feed it the terms of its equation. Nothing is sensed by a voltage
// source, and every node has a path for direct current, as simulators demand.
#include "synthesis/section_circuit.hpp"

#include <algorithm>
#include <utility>

namespace phstudy {
namespace {

/// A vector of the realization as nodes. An input is `scale` v(`nodes`); an output times `scale` is the
/// current to drive into them.
struct Signal {
  Indices nodes;
  Vector scale;
};

struct PortSignals {
  Signal input, output;
  /// The diagonal part of D that the ports' resistors already stand for.
  Vector built_in;
};

/// Nodes of 1 ohm, whose voltage is the sum of the currents driven into them.
Indices add_summing_nodes(LinearCircuit& circuit, char letter) {
  Indices nodes = circuit.add_nodes(letter, circuit.ports());
  for (const Index node : nodes) circuit.add_resistor(node, 1.0);
  return nodes;
}

/// v(u) is the drop over the series resistor, and v(y) the rest of the port's voltage.
PortSignals add_impedance_ports(LinearCircuit& circuit, const Vector& ohms) {
  const Indices inner = circuit.add_nodes('e', circuit.ports());
  const Indices drops = add_summing_nodes(circuit, 'u'), rests = add_summing_nodes(circuit, 'y');
  for (Index k = 0; k < circuit.ports(); ++k) {
    const Index pin = circuit.pins()[k];
    circuit.add({ElementKind::resistor, {pin, inner[k]}, ohms[k]});
    circuit.add(
        {ElementKind::voltage_source, {inner[k], LinearCircuit::ref, rests[k], LinearCircuit::ref}, 1.0});
    circuit.add({ElementKind::voltage_source, {drops[k], LinearCircuit::ref, pin, inner[k]}, 1.0});
  }
  return {{drops, ohms.cwiseInverse()}, {rests, Vector::Ones(ohms.size())}, ohms};
}

PortSignals add_admittance_ports(LinearCircuit& circuit, const Vector& ohms) {
  for (const Index pin : circuit.pins()) circuit.add_resistor(pin, ohms[pin - 1]);
  const Vector ones = Vector::Ones(ohms.size());
  return {{circuit.pins(), ones}, {circuit.pins(), -ones}, ohms.cwiseInverse()};
}

/// v(a) and v(b) are the incident and the reflected voltage wave: v = v(a) + v(b), and i = (v - 2 v(b)) / R.
PortSignals add_wave_ports(LinearCircuit& circuit, const Vector& ohms) {
  const Indices incident = add_summing_nodes(circuit, 'a'), reflected = add_summing_nodes(circuit, 'b');
  for (Index k = 0; k < circuit.ports(); ++k) {
    const Index pin = circuit.pins()[k];
    circuit.add_resistor(pin, ohms[k]);
    circuit.add({ElementKind::current_source,
                 {LinearCircuit::ref, pin, reflected[k], LinearCircuit::ref},
                 2.0 / ohms[k]});
    circuit.add({ElementKind::current_source, {LinearCircuit::ref, incident[k], pin, reflected[k]}, 1.0});
  }
  const Vector root = ohms.cwiseSqrt();
  return {{incident, root.cwiseInverse()}, {reflected, root}, Vector::Zero(ohms.size())};
}

/// If the section is followed, `feed` becomes the all-pass output that drives the next one.
void add_section(LinearCircuit& circuit, const Section& section, double slowest, const Signal& output,
                 Signal& feed, bool is_followed) {
  // With time in units of 1 / rate and x = level v, all gains but those to the outputs are about 1.
  const double rate = std::max(section.A.cwiseAbs().maxCoeff(), slowest);
  const Matrix B = section.B * feed.scale.asDiagonal();
  const double level = B.cwiseAbs().maxCoeff() / rate;
  const Indices states = circuit.add_nodes('x', section.A.rows());
  Matrix A = section.A / rate;
  for (Index k = 0; k < A.rows(); ++k) {
    circuit.add_capacitor(states[k], 1.0 / rate);
    if (A(k, k) < 0.0) circuit.add_resistor(states[k], -1.0 / std::exchange(A(k, k), 0.0));
  }
  circuit.couple(states, A, states);
  circuit.couple(states, B / (rate * level), feed.nodes);
  circuit.couple(output.nodes, level * (output.scale.asDiagonal() * section.C), states);
  if (!is_followed) return;

  const Indices passed = add_summing_nodes(circuit, 'w');
  circuit.couple(passed, Matrix::Identity(circuit.ports(), circuit.ports()), feed.nodes);
  circuit.couple(passed, -level * (feed.scale.cwiseInverse().asDiagonal() * section.B.transpose()), states);
  feed.nodes = passed;
}

}  // namespace

LinearCircuit section_circuit(const SparseRealization& realization, Parameter parameter, const Vector& ohms,
                              double slowest) {
  LinearCircuit circuit(ohms.size());
  const PortSignals ports = parameter == Parameter::Z   ? add_impedance_ports(circuit, ohms)
                            : parameter == Parameter::Y ? add_admittance_ports(circuit, ohms)
                                                        : add_wave_ports(circuit, ohms);
  Matrix D = realization.D;
  D.diagonal() -= ports.built_in;
  circuit.couple(ports.output.nodes, ports.output.scale.asDiagonal() * D * ports.input.scale.asDiagonal(),
                 ports.input.nodes);
  const std::vector<Section>& sections = realization.sections;
  Signal feed = ports.input;
  for (std::size_t k = 0; k < sections.size(); ++k) {
    if (!sections[k].follows) feed = ports.input;
    add_section(circuit, sections[k], slowest, ports.output, feed,
                k + 1 < sections.size() && sections[k + 1].follows);
  }
  return circuit;
}

}  // namespace phstudy
