// Chains of equal cells with ports spread along them. Their nodal matrices are symmetric and tridiagonal.
#include <fmt/format.h>

#include <stdexcept>

#include "generate/family.hpp"

namespace phstudy {
namespace {

/// Evenly spaced nodes, from the first to the last.
std::vector<Index> port_nodes(const Specimen& specimen, const std::string& cells) {
  const Index ports = specimen.count("ports"), nodes = specimen.count(cells);
  if (ports > nodes) {
    throw std::invalid_argument(fmt::format("{0} ports need at least {0} {1}, not {2}", ports, cells, nodes));
  }
  std::vector<Index> taps(ports, 0);
  for (Index port = 1; port < ports; ++port) taps[port] = port * (nodes - 1) / (ports - 1);
  return taps;
}

/// The rows and columns `taps` of the inverse of the matrix with `diagonal`, and -link beside it. Losses
/// make its real or imaginary part definite, so elimination needs no pivoting.
ComplexMatrix tapped_inverse(ComplexVector diagonal, Complex link, const std::vector<Index>& taps) {
  const Index n = diagonal.size(), m = std::ssize(taps);
  ComplexMatrix X = ComplexMatrix::Zero(m, n);
  for (Index port = 0; port < m; ++port) X(port, taps[port]) = 1.0;
  for (Index i = 1; i < n; ++i) {
    const Complex factor = link / diagonal[i - 1];
    diagonal[i] -= factor * link;
    X.col(i) += factor * X.col(i - 1);
  }
  for (Index i = n - 1; i >= 0; --i) {
    if (i + 1 < n) X.col(i) += link * X.col(i + 1);
    X.col(i) *= 1.0 / diagonal[i];
  }
  return X(Eigen::all, taps);
}

Circuit rlc_ladder(const Specimen& specimen) {
  const auto taps = port_nodes(specimen, "nodes");
  const Index n = specimen.count("nodes"), m = std::ssize(taps);
  const double R = specimen["resistance"], L = specimen["inductance"];
  const double G = specimen["conductance"], C = specimen["capacitance"];
  const Matrix D = specimen["port_resistance"] * Matrix::Identity(m, m);
  const auto impedance = [=](Complex s) {
    const Complex series = 1.0 / (R + s * L);
    ComplexVector diagonal = ComplexVector::Constant(n, G + s * C);
    diagonal.head(n - 1).array() += series;
    diagonal.tail(n - 1).array() += series;
    return ComplexMatrix(tapped_inverse(diagonal, series, taps) + D);
  };
  return {Parameter::Z, m, 2 * n - 1, D, pointwise(m, impedance)};
}

/// Velocity over force: s (M s² + C s + K)^-1.
Circuit mass_spring_damper(const Specimen& specimen) {
  const auto taps = port_nodes(specimen, "masses");
  const Index n = specimen.count("masses"), m = std::ssize(taps);
  const double mass = specimen["mass"], stiffness = specimen["stiffness"], damping = specimen["damping"];
  const auto mobility = [=](Complex s) {
    ComplexVector diagonal = ComplexVector::Constant(n, (mass * s + damping) * s + 2.0 * stiffness);
    diagonal[0] -= stiffness;
    return ComplexMatrix(s * tapped_inverse(diagonal, stiffness, taps));
  };
  return {Parameter::Y, m, 2 * n, Matrix::Zero(m, m), pointwise(m, mobility)};
}

}  // namespace

Family rlc_ladder_family() {
  return {"rlc_ladder",
          "Nodes with C and G to ground, joined by L and R, with ports spread from end to end",
          {{"ports", 2, 1, 1024, "number of ports", true},
           {"nodes", 6, 1, 1e5, "number of nodes; the order is 2 nodes - 1", true},
           {"inductance", 2.5e-9, 1e-30, infinity, "between neighbours, H"},
           {"resistance", 0.5, 1e-30, infinity, "in series with each inductance, ohm"},
           {"capacitance", 1e-12, 1e-30, infinity, "from each node to ground, F"},
           {"conductance", 1e-4, 1e-30, infinity, "from each node to ground, S"},
           {"port_resistance", 1.0, 0.0, infinity, "in series with each port, ohm"}},
          {.from_hz = 1e7, .to_hz = 8e9, .samples = 400},
          Parameter::S,
          rlc_ladder};
}

Family mass_spring_damper_family() {
  return {"mass_spring_damper",
          "Masses joined by springs, the last one to a wall; Y is velocity over force",
          {{"ports", 1, 1, 1024, "number of driven masses", true},
           {"masses", 5, 1, 1e5, "number of masses; the order is twice that", true},
           {"mass", 1.0, 1e-30, infinity, "of each mass, kg"},
           {"stiffness", 1e4, 1e-30, infinity, "of each spring, N/m"},
           {"damping", 5.0, 1e-30, infinity, "from each mass to ground, N s/m"}},
          {.from_hz = 0.1, .to_hz = 40.0, .samples = 400},
          Parameter::Y,
          mass_spring_damper};
}

}  // namespace phstudy
