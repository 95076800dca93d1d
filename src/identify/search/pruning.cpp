#include "identify/search/pruning.hpp"

#include "identify/search/greedy_elimination.hpp"

namespace phstudy {

ModalModel with_fewer_poles(const Solved& solved, Removal removal) {
  const LinearFit& fit = *solved.fit;
  const ModalModel& model = solved.candidate.model;
  const CutColumns cuts(solved.candidate.cuts, model.ports());
  const Matrix cut_fractions = fraction_values(fit.basis().fractions, model.poles, cuts.omega, cuts.V);
  const Matrix X = fit.coefficients(model);

  std::vector<GreedyElimination::System> systems;
  for (std::size_t g = 0; g < fit.groups().size(); ++g) {
    GridMatrix root(fit.problem().grid(), X.rows(), X.rows()), inverse = root;
    root.add_to_diagonal(Vector::Ones(X.rows()));
    solve_upper(Side::left, fit.factorise(g, cuts, cut_fractions).U, Op::transposed, root);
    add_gram(1.0, root, inverse);
    systems.push_back({std::move(inverse), X.middleCols(fit.groups()[g].first, fit.groups()[g].count)});
  }
  GreedyElimination elimination(model.layout, std::move(systems));

  std::vector<bool> removed(model.poles.size(), false);
  while (const auto least = elimination.take(GreedyElimination::Prefer::smallest, 2)) {
    const Index size = model.layout.is_pair(least->item) ? 2 : 1;
    removal.budget -= least->worth;
    if (removal.states <= 0 && removal.budget <= 0.0 &&
        least->worth >= removal.worth * static_cast<double>(size))
      break;
    removed[least->item] = true;
    removal.states -= size;
  }
  const std::vector<Mode> all = modes_of(model);
  std::vector<Mode> kept;
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (!removed[k]) kept.push_back(all[k]);
  }
  return modal_model(std::move(kept), model.D);
}

}  // namespace phstudy
