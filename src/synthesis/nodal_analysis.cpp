#include "synthesis/nodal_analysis.hpp"

#include <Eigen/SparseLU>

#include "linalg/dense.hpp"

namespace phstudy {
namespace {

using NodalMatrix = Eigen::SparseMatrix<Complex>;

/// Leaves the nodes that all states hang on to the last. SparseLU wants the inverse of what AMD gives.
struct MinimumDegreeOrder {
  using Permutation = Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int>;

  void operator()(const NodalMatrix& matrix, Permutation& order) const {
    Permutation inverse;
    Eigen::AMDOrdering<int>()(matrix, inverse);
    order = inverse.inverse();
  }
};

/// The transpose of the modified nodal equations. Unknown k - 1 is the voltage of node k, and the currents of
/// the voltage sources follow.
NodalMatrix adjoint_equations(const LinearCircuit& circuit, double omega, const Vector& ohms) {
  std::vector<Eigen::Triplet<Complex>> entries;
  const auto stamp = [&](Index row, Index minus_row, Index column, Index minus_column, Complex value) {
    const auto put = [&](Index equation, Index unknown, Complex term) {
      if (equation != LinearCircuit::ref && unknown != LinearCircuit::ref)
        entries.emplace_back(static_cast<int>(unknown - 1), static_cast<int>(equation - 1), term);
    };
    put(row, column, value);
    put(row, minus_column, -value);
    put(minus_row, column, -value);
    put(minus_row, minus_column, value);
  };
  Index size = std::ssize(circuit.node_names()) - 1;
  for (const CircuitElement& element : circuit.elements()) {
    const Index a = element.nodes[0], b = element.nodes[1], c = element.nodes[2], d = element.nodes[3];
    switch (element.kind) {
      case ElementKind::resistor:
        stamp(a, b, a, b, 1.0 / element.value);
        break;
      case ElementKind::capacitor:
        stamp(a, b, a, b, Complex(0.0, omega * element.value));
        break;
      case ElementKind::current_source:
        stamp(a, b, c, d, element.value);
        break;
      case ElementKind::voltage_source:
        ++size;
        stamp(a, b, size, LinearCircuit::ref, 1.0);
        stamp(size, LinearCircuit::ref, a, b, 1.0);
        stamp(size, LinearCircuit::ref, c, d, -element.value);
        break;
    }
  }
  for (const Index pin : circuit.pins())
    stamp(pin, LinearCircuit::ref, pin, LinearCircuit::ref, 1.0 / ohms[pin - 1]);
  NodalMatrix matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace

PortWaves port_waves(const LinearCircuit& circuit, double omega, const Vector& ohms) {
  const Index m = circuit.ports();
  const NodalMatrix equations = adjoint_equations(circuit, omega, ohms);
  Eigen::SparseLU<NodalMatrix, MinimumDegreeOrder> factors;
  factors.setPivotThreshold(1e-3);  // SPICE's own PIVREL.
  factors.compute(equations);
  if (factors.info() != Eigen::Success) {
    const ComplexMatrix unknown = ComplexMatrix::Constant(m, m, not_a_number);
    return {unknown, unknown};
  }
  const Vector scale = ohms.cwiseSqrt().cwiseInverse();
  ComplexMatrix pins = ComplexMatrix::Zero(equations.rows(), m);
  pins.diagonal() = scale;
  // Column k: the waves that leave the ports when 1 A is driven into node k.
  ComplexMatrix waves = ComplexMatrix::Zero(m, 1 + equations.rows());
  waves.rightCols(equations.rows()) = ComplexMatrix(factors.solve(pins)).transpose();

  std::vector<const CircuitElement*> resistors;
  for (const CircuitElement& element : circuit.elements()) {
    if (element.kind == ElementKind::resistor) resistors.push_back(&element);
  }
  ComplexMatrix noise(m, std::ssize(resistors));
  for (Index k = 0; k < noise.cols(); ++k) {
    const CircuitElement& resistor = *resistors[k];
    noise.col(k) =
        std::sqrt(4.0 / resistor.value) * (waves.col(resistor.nodes[0]) - waves.col(resistor.nodes[1]));
  }
  return {2.0 * waves.middleCols(1, m) * scale.asDiagonal() - ComplexMatrix::Identity(m, m),
          complex_product(noise, Op::plain, noise, Op::transposed)};
}

}  // namespace phstudy
