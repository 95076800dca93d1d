// The state of a pair with the pole a + ib is (2 Re z, -2 Im z), where z' = p z + b^T u. Then A = [a b; -b
// a], B = 2 F split(b^T) and C = split(c^T)^T, with F = diag(1, -1). The Gramians over the band are the Gram
// matrices of the fractions of H and of H^T: P = gram(b) and Q = F gram(c) F / 4.
#include "identify/search/truncation.hpp"

#include "identify/residues/candidate.hpp"
#include "identify/residues/partial_fractions.hpp"
#include "linalg/decompositions.hpp"

namespace phstudy {
namespace {

/// The trapezoid rule for the integral over the band, divided by pi, at this rank's samples.
Matrix quadrature_weights(const SampleTable& table) {
  Matrix weights(std::ssize(table.held), 1);
  for (Index row = 0; row < weights.rows(); ++row) {
    const Index k = table.held[row];
    weights(row) =
        (table.omega[std::min(k + 1, table.samples() - 1)] - table.omega[std::max<Index>(k - 1, 0)]) / two_pi;
  }
  return weights;
}

GridMatrix gramian_factor(const Grid& grid, const PartialFractions& fractions, const PoleMoments& moments) {
  GridMatrix U =
      shifted_cholesky(gram_matrix(grid, {fractions, moments}, {fractions, moments}, {}, Part::upper));
  U.for_each([](Index i, Index j, double& entry) { entry = i > j ? 0.0 : entry; });
  return U;
}

/// Poles that patch a misplaced one can lie well above the cut, but then far below the true ones.
Index truncation_order(const Vector& hankel_values, double cut) {
  const Index above = (hankel_values.array() > cut).count();
  for (Index order = above - 1; order > 0 && hankel_values[order] < 20.0 * cut; --order) {
    if (hankel_values[order - 1] > 8.0 * hankel_values[order] && 5 * order > 4 * above) return order;
  }
  return above;
}

}  // namespace

std::optional<ModalModel> truncate_in_band(const ScatteringProblem& problem, const ModalModel& model,
                                           double cut, Index max_order) {
  const Grid& grid = problem.grid();
  const PairLayout& layout = model.layout;
  const Index n = model.order();
  if (n < 2 || (model.C.colwise().norm().array() == 0.0).any()) return std::nullopt;
  const PoleMoments moments = pole_moments(problem.table, quadrature_weights(problem.table), model.poles);
  const GridMatrix reached = gramian_factor(grid, mode_fractions(layout, model.B), moments);
  GridMatrix seen = gramian_factor(grid, mode_fractions(layout, model.C), moments);
  const auto is_second = [&](Index i) { return i < 2 * layout.pairs && i % 2 == 1; };
  seen.for_each([&](Index, Index j, double& entry) { entry *= is_second(j) ? -0.5 : 0.5; });

  const GridMatrix H = product(seen, Op::plain, reached, Op::transposed);
  const RightSingular hankel = right_singular(H);
  const Index order =
      truncation_order(hankel.values, std::max(cut, resolved_singular_value * hankel.values[0]));
  if (order > max_order) return std::nullopt;
  const Vector scale = hankel.values.head(order).cwiseSqrt().cwiseInverse();
  const GridMatrix V = hankel.vectors(order);
  GridMatrix left = product(seen, Op::transposed, product(H, Op::plain, V));
  GridMatrix right = product(reached, Op::transposed, V);
  left.for_each([&](Index, Index j, double& entry) { entry *= scale[j] / hankel.values[j]; });
  right.for_each([&](Index, Index j, double& entry) { entry *= scale[j]; });

  GridMatrix A(grid, n, n);
  for (Index k = 0; k < layout.items(); ++k) {
    const double a = model.poles[k].real(), b = model.poles[k].imag();
    A.place(layout.first_index(k), layout.first_index(k),
            layout.is_pair(k) ? Matrix{{a, b}, {-b, a}} : Matrix{{a}});
  }
  return stable_model(input_modes(product(left, Op::transposed, product(A, Op::plain, right)),
                                  left.times(Op::transposed, 2.0 * layout.split(model.B.adjoint()))),
                      model.ports());
}

}  // namespace phstudy
