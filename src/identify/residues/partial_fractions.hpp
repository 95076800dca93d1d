// The functions that a model's rows are sums of, and their inner products over the samples.
// A fraction is d^T / (s - p)^k with k = 0, 1 or 2. Partial fractions give the product of any two from sums
// over one pole at a time, since on the imaginary axis, with f = 1 / (s - p),
//   conj(f_a) f_b = (conj(f_a) + f_b) / -(conj p_a + p_b).
// A Gram matrix then costs O(N n + n^2 m) and not O(N n^2 m).
#pragma once

#include <functional>

#include "identify/residues/scattering_problem.hpp"
#include "model/modal_model.hpp"

namespace phstudy {

/// Poles with the weighted sums of Re-symmetrised 1 / (s - p)^k over the samples: a column for each column of
/// weights.
struct PoleMoments {
  ComplexVector poles;
  Vector total;
  ComplexMatrix first, second;
};

/// Collective. `weights` are as in BandData.
PoleMoments pole_moments(const SampleTable& table, const Matrix& weights, const ComplexVector& poles);

struct PartialFractions {
  PairLayout layout;
  /// For each fraction, its pole's position in the moments (unused for k = 0) and its power k.
  Indices pole;
  std::vector<int> power;
  /// m × fractions.
  ComplexMatrix directions;
};

/// A fraction for each pole, with the directions B.
PartialFractions mode_fractions(const PairLayout& layout, const ComplexMatrix& B);
/// The same and then the constants. Their real coefficients are the model's C and D.
PartialFractions linear_fractions(const ModalModel& model);
/// For each pole, the derivative by the pole and then, if `with_directions`, by each way that b can turn.
PartialFractions derivative_fractions(const ModalModel& model, bool with_directions);

/// Outputs that share their weights, and so their normal equations.
struct OutputGroup {
  Index first = 0, count = 0;
};

std::vector<OutputGroup> output_groups(const ScatteringProblem& problem);

struct FractionSet {
  const PartialFractions& fractions;
  const PoleMoments& moments;
};

/// The real inner products of two sets of fractions under a group's weights.
GridMatrix gram_matrix(const Grid& grid, const FractionSet& rows, const FractionSet& columns,
                       const OutputGroup& group, Part part);
/// The inner products of one fraction with itself and with its conjugate.
PairValue self_product(const FractionSet& set, Index fraction, const OutputGroup& group);

/// d^T v / (i omega - p)^k for the real fractions (rows) and each omega with its column of V: real and
/// imaginary parts in alternate columns.
Matrix fraction_values(const PartialFractions& fractions, const ComplexVector& poles, const Vector& omega,
                       const ComplexMatrix& V);

/// Values at some frequencies, this rank's share of them, with weights as in BandData.
struct WeightedRows {
  const Vector& omega;
  const ComplexMatrix& values;
  const Matrix& weights;
};

using PoleVisitor = std::function<void(Index, const ComplexMatrix&)>;

/// Collective: calls visit(k, F) for each pole with the m × m matrix F = 2 <1 / (s - p_k)^power, values>,
/// summed over all the `parts`.
void correlate_poles(const Communicator& ranks, const std::vector<WeightedRows>& parts,
                     const ComplexVector& poles, int power, const PoleVisitor& visit);

/// Collective: the inner products of each set's real fractions (rows) with each output of `values` (columns).
std::vector<Matrix> correlate(const ScatteringProblem& problem, const ComplexMatrix& values,
                              const ComplexVector& poles, const std::vector<const PartialFractions*>& sets);

}  // namespace phstudy
