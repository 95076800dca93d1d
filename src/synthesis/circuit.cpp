#include "synthesis/circuit.hpp"

#include <fmt/format.h>

namespace phstudy {

LinearCircuit::LinearCircuit(Index ports) { pins_ = add_nodes('p', ports); }

Indices LinearCircuit::add_nodes(char letter, Index count) {
  Index& number = nodes_by_letter_.at(static_cast<std::size_t>(letter - 'a'));
  Indices nodes;
  for (Index k = 0; k < count; ++k) {
    nodes.push_back(std::ssize(node_names_));
    node_names_.push_back(fmt::format("{}{}", letter, ++number));
  }
  return nodes;
}

void LinearCircuit::couple(const Indices& into, const Matrix& gains, const Indices& from) {
  for (Index row = 0; row < gains.rows(); ++row) {
    for (Index column = 0; column < gains.cols(); ++column) {
      // Far below any effect, and some simulators cannot parse much smaller numbers.
      if (std::abs(gains(row, column)) < 1e-40) continue;
      add({ElementKind::current_source, {ref, into[row], from[column], ref}, gains(row, column)});
    }
  }
}

}  // namespace phstudy
