// A linear circuit as a list of the elements that every SPICE has.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "linalg/types.hpp"

namespace phstudy {

/// Each has its letter in a netlist.
enum class ElementKind : char {
  resistor = 'R',
  capacitor = 'C',
  /// Voltage-controlled. The current flows through the source from its first node to its second.
  current_source = 'G',
  /// Voltage-controlled.
  voltage_source = 'E',
};

struct CircuitElement {
  ElementKind kind = ElementKind::resistor;
  /// The two terminals, then a source's two controlling nodes.
  std::array<Index, 4> nodes{};
  /// Ohm, farad or the gain.
  double value = 0.0;

  [[nodiscard]] bool is_source() const {
    return kind == ElementKind::current_source || kind == ElementKind::voltage_source;
  }
};

/// Node 0 is `ref`, and port k lies between it and node k, the pin `pk`.
class LinearCircuit {
 public:
  static constexpr Index ref = 0;

  explicit LinearCircuit(Index ports);

  [[nodiscard]] const Indices& pins() const { return pins_; }
  [[nodiscard]] Index ports() const { return std::ssize(pins_); }
  [[nodiscard]] const std::vector<std::string>& node_names() const { return node_names_; }
  [[nodiscard]] const std::vector<CircuitElement>& elements() const { return elements_; }

  /// Named by the letter and numbered on from the last of that letter.
  Indices add_nodes(char letter, Index count);
  void add(const CircuitElement& element) { elements_.push_back(element); }
  /// From the node to `ref`.
  void add_resistor(Index node, double ohm) { add({ElementKind::resistor, {node, ref}, ohm}); }
  void add_capacitor(Index node, double farad) { add({ElementKind::capacitor, {node, ref}, farad}); }
  /// Drives the currents `gains` v(`from`) into the nodes `into`.
  void couple(const Indices& into, const Matrix& gains, const Indices& from);

 private:
  Indices pins_;
  std::vector<std::string> node_names_{"ref"};
  std::array<Index, 26> nodes_by_letter_{};
  std::vector<CircuitElement> elements_;
};

}  // namespace phstudy
