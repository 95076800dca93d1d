#include "identify/search/growth.hpp"

#include <numeric>

#include "identify/search/greedy_elimination.hpp"

namespace phstudy {
namespace {

Indices largest_first(const Vector& values, Index count) {
  Indices order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](Index a, Index b) { return values[a] > values[b]; });
  order.resize(std::min(count, values.size()));
  return order;
}

/// Where the response goes on beyond the band, the residual piles up in the last samples. Narrow poles would
/// take it off those samples alone, and swing wildly between them.
bool is_narrow_at_edge(const SampleTable& table, Index first, Index count) {
  constexpr Index least_count = 16;
  constexpr double edge_share = 0.02;
  const Index samples = table.samples(), edge = static_cast<Index>(edge_share * static_cast<double>(samples));
  const bool has_lower_edge = table.omega[0] > edge_share * table.omega[samples - 1];
  return count < least_count && (first + count > samples - edge || (has_lower_edge && first < edge));
}

/// Poles as wide as 2, 4, 8, ... samples, where the residual's mean over that width is largest.
void add_in_band_candidates(const ScatteringProblem& problem, const ComplexMatrix& residual, Index per_width,
                            std::vector<Complex>& poles) {
  const SampleTable& table = problem.table;
  ComplexMatrix sums = folded_residual(table, residual, problem.fit_weights);
  for (Index width = 1; sums.rows() > 1; width *= 2) {
    const Index bins = sums.rows() - 1;
    const Vector energy = (sums.topRows(bins) + sums.bottomRows(bins)).rowwise().squaredNorm();
    for (const Index bin : largest_first(energy, per_width)) {
      if (is_narrow_at_edge(table, bin * width, 2 * width)) continue;
      const double low = table.omega[bin * width];
      const double high = table.omega[std::min(table.samples() - 1, (bin + 2) * width - 1)];
      poles.emplace_back(-0.5 * (high - low), 0.5 * (low + high));
    }
    ComplexMatrix halved = ComplexMatrix::Zero((sums.rows() + 1) / 2, sums.cols());
    for (Index bin = 0; bin < sums.rows(); ++bin) halved.row(bin / 2) += sums.row(bin);
    sums = std::move(halved);
  }
}

/// Candidate poles, without directions yet.
ModalModel candidate_poles(const ScatteringProblem& problem, const ComplexMatrix& residual, Index states) {
  const Vector& omega = problem.table.omega;
  const double bottom = omega[0], top = omega[omega.size() - 1], span = top - bottom;
  std::vector<Complex> poles;
  if (states > 1) {
    add_in_band_candidates(problem, residual, states + 6, poles);
    for (const double distance : {0.02, 0.08, 0.3, 1.0, 3.0}) {
      poles.emplace_back(-0.4 * distance * span, top + distance * span);
      if (bottom > distance * span) poles.emplace_back(-0.4 * distance * span, bottom - distance * span);
    }
  }
  for (double rate = 0.3 * omega[bottom > 0.0 ? 0 : 1]; rate < 10.0 * top; rate *= 3.0)
    poles.emplace_back(-rate, 0.0);

  const Index m = problem.ports();
  std::vector<Mode> modes;
  for (const Complex pole : poles)
    modes.push_back({bounded_pole(pole), ComplexVector::Unit(m, 0), ComplexVector::Zero(m)});
  return modal_model(std::move(modes), Matrix::Zero(m, m));
}

/// Points each candidate's b where the cost falls fastest, and sets its c to the descent direction in c.
void aim_candidates(const ScatteringProblem& problem, const Candidate& candidate, ModalModel& candidates) {
  const Index m = problem.ports();
  correlate_descent(problem, candidate, candidates.poles, 1, [&](Index k, const ComplexMatrix& F) {
    Index strongest = 0;
    if (!(F.rowwise().squaredNorm().maxCoeff(&strongest) > 0.0)) return;
    ComplexVector v = F.row(strongest).adjoint().normalized();
    for (int power_step = 0; m > 1 && power_step < 4; ++power_step) {
      v = F.adjoint().lazyProduct(F.lazyProduct(v).eval()).normalized().eval();
    }
    candidates.B.col(k) = v.conjugate();
    candidates.C.col(k) = F.lazyProduct(v);
  });
}

/// The candidates' real fractions, projected off the model's, for one group of outputs.
struct Projected {
  GridMatrix gram;
  Matrix descent;
};

Projected project_candidates(const Solved& solved, std::size_t index, const ModalModel& candidates,
                             const FractionSet& set) {
  const LinearFit& fit = *solved.fit;
  const Grid& grid = fit.problem().grid();
  const OutputGroup group = fit.groups()[index];
  const CutColumns cuts(solved.candidate.cuts, candidates.ports());
  const Matrix linear_cut_fractions =
      fraction_values(fit.basis().fractions, solved.candidate.model.poles, cuts.omega, cuts.V);
  const Matrix curvature =
      cuts.curvature_columns(fraction_values(set.fractions, candidates.poles, cuts.omega, cuts.V));

  GridMatrix cross = gram_matrix(grid, fit.basis(), set, group, Part::whole);
  cross.add_outer(1.0, cuts.curvature_columns(linear_cut_fractions), curvature);
  solve_upper(Side::left, fit.factorise(index, cuts, linear_cut_fractions).U, Op::transposed, cross);
  GridMatrix gram = gram_matrix(grid, set, set, group, Part::upper);
  add_gram(1.0, GridMatrix(grid, curvature.transpose()), gram);
  Vector shift = 1e-11 * gram.diagonal().cwiseAbs();
  for (Index i = 0; i < shift.size(); ++i)
    shift[i] += fit.ridge() / std::pow(candidates.poles[candidates.layout.item_at(i)].real(), 2);
  gram.add_to_diagonal(shift);
  add_gram(-1.0, cross, gram);
  return {std::move(gram),
          candidates.layout.split(candidates.C.middleRows(group.first, group.count).transpose())};
}

/// Keeps the candidates that correlate best with the residual, if there are too many to project them all.
ModalModel shortlist(const ScatteringProblem& problem, const ModalModel& candidates, Index count) {
  if (candidates.poles.size() <= count) return candidates;
  const PartialFractions fractions = mode_fractions(candidates.layout, candidates.B);
  const PoleMoments moments = pole_moments(problem.table, problem.fit_weights, candidates.poles);
  Vector gains = Vector::Zero(candidates.poles.size());
  for (const OutputGroup& group : output_groups(problem)) {
    for (Index k = 0; k < gains.size(); ++k) {
      gains[k] += candidates.C.col(k).segment(group.first, group.count).squaredNorm() /
                  self_product({fractions, moments}, k, group).direct.real();
    }
  }
  const std::vector<Mode> all = modes_of(candidates);
  std::vector<Mode> kept;
  for (const Index k : largest_first(gains, count)) kept.push_back(all[k]);
  return modal_model(std::move(kept), candidates.D);
}

}  // namespace

ModalModel with_more_poles(const Solved& solved, Index states, double worth) {
  const ScatteringProblem& problem = solved.fit->problem();
  ModalModel candidates = candidate_poles(problem, solved.candidate.residual, states);
  aim_candidates(problem, solved.candidate, candidates);
  candidates = shortlist(problem, candidates, std::max<Index>(200, 2 * states));

  const PartialFractions fractions = mode_fractions(candidates.layout, candidates.B);
  const PoleMoments moments = pole_moments(problem.table, problem.fit_weights, candidates.poles);
  std::vector<GreedyElimination::System> systems;
  for (std::size_t group = 0; group < solved.fit->groups().size(); ++group) {
    Projected projected = project_candidates(solved, group, candidates, {fractions, moments});
    systems.push_back({std::move(projected.gram), std::move(projected.descent)});
  }
  GreedyElimination elimination(candidates.layout, std::move(systems));
  std::vector<Mode> modes = modes_of(solved.candidate.model);
  const std::vector<Mode> offered = modes_of(candidates);
  while (states > 0) {
    const auto best = elimination.take(GreedyElimination::Prefer::largest, states);
    if (!best) break;
    const Index size = candidates.layout.is_pair(best->item) ? 2 : 1;
    if (best->worth < worth * static_cast<double>(size)) break;
    modes.push_back(offered[best->item]);
    modes.back().c.setZero();
    states -= size;
  }
  return modal_model(std::move(modes), solved.candidate.model.D);
}

}  // namespace phstudy
