// A gyrator is two voltage-controlled current sources of opposite gains. It stores and loses nothing, and a
// simulator gives it no noise. All loss is therefore in true resistors, and by Nyquist's theorem the noise at
// the ports is 4kT times the Hermitian part of the impedance.
#include "synthesis/thermal_circuit.hpp"

namespace phstudy {
namespace {

/// Simulators demand a path for direct current from every node. Its share of the node's own admittance is at
/// the level of rounding.
constexpr double dc_path_share = 1e-15;

/// A node whose voltage is the port's current times `ohm`. The current that leaves it is the port's voltage
/// over `ohm`.
Index add_dual_port(LinearCircuit& circuit, Index pin, double ohm) {
  const Indices pair{circuit.add_nodes('u', 1).front(), pin};
  circuit.couple(pair, Matrix{{0.0, 1.0 / ohm}, {-1.0 / ohm, 0.0}}, pair);
  circuit.add_resistor(pair.front(), ohm / dc_path_share);
  return pair.front();
}

}  // namespace

LinearCircuit thermal_circuit(const LosslessCoupling& coupling, const Vector& ohms, double slowest) {
  const Index n = coupling.states;
  LinearCircuit circuit(coupling.ports());
  // Entry k of [x; u; r] is scale[k] times the voltage of nodes[k].
  Indices nodes = circuit.add_nodes('x', n);
  Vector scale = Vector::Ones(coupling.K.rows());
  for (Index k = 0; k < n; ++k) {
    // x = sqrt(C) v, so that a capacitor holds its state's energy. Each is 1 ohm at its state's own rate.
    const double rate = std::max(coupling.K.col(k).head(n).cwiseAbs().maxCoeff(), slowest);
    scale[k] = 1.0 / std::sqrt(rate);
    circuit.add_capacitor(nodes[k], 1.0 / rate);
    circuit.add_resistor(nodes[k], rate / (dc_path_share * slowest));
  }
  for (Index k = 0; k < coupling.ports(); ++k) {
    const Index pin = circuit.pins()[k];
    const bool takes_current = coupling.forms[k] == Parameter::Z;
    circuit.add_resistor(pin, ohms[k] / dc_path_share);
    nodes.push_back(takes_current ? add_dual_port(circuit, pin, ohms[k]) : pin);
    if (takes_current) scale[n + k] = 1.0 / ohms[k];
  }
  for (const Index node : circuit.add_nodes('r', coupling.resistors())) {
    nodes.push_back(node);
    if (std::ssize(nodes) + coupling.negative_resistors <= coupling.K.rows()) {
      circuit.add_resistor(node, 1.0);
    } else {
      circuit.couple({node}, Matrix::Ones(1, 1), {node});
    }
  }
  // The two gains of a gyrator are scaled by one product, so that they stay exact opposites.
  circuit.couple(nodes, coupling.K.cwiseProduct(scale * scale.transpose()), nodes);
  return circuit;
}

}  // namespace phstudy
