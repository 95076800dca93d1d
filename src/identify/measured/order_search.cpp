#include "identify/measured/order_search.hpp"

#include <utility>

#include "identify/knob.hpp"
#include "identify/measured/growth.hpp"

#include "identify/measured/loewner_start.hpp"
#include "identify/measured/pruning.hpp"
#include "identify/measured/truncation.hpp"

namespace phstudy {
namespace {

constexpr Index left_out_spacing = 10;

class OrderSearch {
 public:
  OrderSearch(ScatteringProblem& problem, Index max_order)
      : problem_(problem), price_(problem), max_order_(max_order) {}

  SearchResult run() {
    SearchResult result;
    for (Index k = left_out_spacing / 2; k < problem_.table.samples() - 1; k += left_out_spacing)
      result.left_out.push_back(k);
    problem_.leave_out(result.left_out);

    Solved best = first_model(result.singular_values);
    trace("start", best);
    best = shrunk(grown(std::move(best)));
    if (problem_.context.settings().order) best = filled_up(std::move(best));
    result.before_refit = best.estimate.model;

    problem_.leave_out({});
    result.solved = solved_from(best, result.before_refit);
    best = {};
    static const double tol = knob("FTOL", 1e-2), its = knob("FITS", 8);
    refine(problem_, result.solved, {static_cast<int>(its), tol * thrift(result.solved.estimate.model), 0.0});
    trace("final", result.solved);
    return result;
  }

 private:
  void trace(const char* what, const Solved& s) const {
    if (knob("TRACE", 0) > 0 && problem_.table.ranks.is_root())
      printf("  %-8s order %3ld err %.4e train %.4e score %.3f cuts %zu gain %.4f gn %g solve %g t %.2f\n",
             what, s.estimate.model.order(), s.estimate.error(),
             std::sqrt(s.estimate.misfit / problem_.emphasis.sum() / s.estimate.model.D.size()),
             price_.score(s.estimate), s.estimate.cuts.size(), s.estimate.largest_gain, counters["gn"],
             counters["solve"], clock() * 1e-6);
  }

  /// A dense sweep is first searched on a few of its samples, which leaves little to do on all of them.
  Solved first_model(Vector& singular_values) {
    static const Index enough = knob("THIN", 1500);
    if (problem_.table.samples() > 2 * enough) {
      ScatteringProblem thin = problem_.thinned(enough);
      OrderSearch search(thin, max_order_);
      const Solved rough = search.shrunk(search.grown(search.first_model(singular_values)));
      // A response that so few samples cannot follow needs a start from all of them.
      if (!search.is_far_off(rough)) return refined(solved_from(rough, rough.estimate.model));
    }
    LoewnerStart start = loewner_start(problem_, max_order_, price_);
    singular_values = std::move(start.singular_values);
    const Removal removal{.states = order_of(start.solved) - max_order_, .worth = state_worth(start.solved)};
    Solved solved = solved_from(start.solved, with_fewer_poles(start.solved, removal));
    start = {};
    // Windows find a pole near their border twice.
    if (order_of(solved) > knob("TFIRST", 150)) solved = truncated(std::move(solved), 0.97);
    return improved(std::move(solved));
  }

  [[nodiscard]] static Index order_of(const Solved& solved) { return solved.estimate.model.order(); }

  /// By how much the score of `trial` is better, the same on every rank.
  [[nodiscard]] double advantage(const Solved& trial, const Solved& rival) const {
    return problem_.table.ranks.max(price_.score(rival.estimate) - price_.score(trial.estimate));
  }

  [[nodiscard]] bool is_good_enough(const Solved& solved) const {
    return solved.estimate.error() <= price_.good_enough();
  }

  /// Far from any fit, as with a long delay, each state earns little until nearly all are there.
  [[nodiscard]] bool is_far_off(const Solved& solved) const {
    return solved.estimate.error() > 0.25 * problem_.spread;
  }

  /// What a state must take off the weighted squared error.
  [[nodiscard]] double state_worth(const Solved& solved) const {
    const Index order = order_of(solved);
    return solved.estimate.squares.sum() *
           (is_far_off(solved) ? price_.chance(order) : price_.next_state(order));
  }

  [[nodiscard]] Solved solved_from(const Solved& from, ModalModel model) const {
    return solve_linear(problem_, std::move(model), from.estimate.cuts, from.estimate.error(), Gain::limited);
  }

  Solved refined(Solved solved) {
    static const double tol = knob("TOL", 3e-2), its = knob("ITS", 6);
    converged_ =
        refine(problem_, solved,
               {static_cast<int>(its), tol * thrift(solved.estimate.model), 0.5 * price_.good_enough()});
    return solved;
  }

  Solved pruned(Solved solved) {
    static const double share = knob("PRUNE", 1.0);
    ModalModel fewer = with_fewer_poles(solved, {.worth = share * state_worth(solved)});
    if (fewer.order() == order_of(solved)) return solved;
    return solved_from(solved, std::move(fewer));
  }

  /// Overlapping poles can neither pass each other nor turn from a pair into two real ones, and spare poles
  /// then patch the error. A truncation finds the poles afresh.
  Solved truncated(Solved solved, double most_kept) {
    static const double cut = knob("CUT", 0.7);
    const Index limit = static_cast<Index>(most_kept * static_cast<double>(order_of(solved)));
    std::optional<ModalModel> model = truncate_in_band(
        problem_, solved.estimate.model,
        cut * std::pow(problem_.ports(), knob("CUTM", 0.5)) *
            std::max(solved.estimate.error(), price_.good_enough()) / problem_.typical_weight,
        limit);
    if (!model) return solved;
    Solved trial = solve_linear(problem_, std::move(*model), {}, solved.estimate.error(), Gain::free);
    static const double hope = knob("HOPE", 1.5);
    trace("cut", trial);
    const double shrinkage =
        static_cast<double>(order_of(solved) + 1) / static_cast<double>(order_of(trial) + 1);
    if (problem_.table.ranks.any(trial.estimate.error() >
                                 hope * shrinkage * shrinkage *
                                     std::max(solved.estimate.error(), price_.good_enough())))
      return solved;
    trial = refined(solved_from(solved, trial.estimate.model));
    trace("trunc", trial);
    return advantage(trial, solved) > 0.0 ? std::move(trial) : std::move(solved);
  }

  Solved improved(Solved solved) {
    solved = refined(std::move(solved));
    return converged_ ? std::move(solved) : truncated(std::move(solved), knob("KEPT", 0.95));
  }

  Solved grown(Solved best) {
    std::optional<Solved> latest;
    static const double rate = knob("GROW", 0.3), least = knob("PROGRESS", 0.01), offer = knob("OFFER", 0.1);
    for (int round = 0; round < 60 && !is_good_enough(best); ++round) {
      const Solved& from = latest ? *latest : best;
      const Index order = order_of(from);
      const Index step = is_far_off(from) ? std::max<Index>(order, 16)
                                          : static_cast<Index>(rate * static_cast<double>(order));
      const Index states = std::min(max_order_ - order, std::max(step, 2 * problem_.ports()));
      if (states <= 0) break;
      const double worth =
          std::max(offer * state_worth(from), knob("OCH", 0.7) * thrift(from.estimate.model) *
                                                  price_.chance(order) * from.estimate.misfit);
      ModalModel more = with_more_poles(from, states, converged_ ? worth : 0.0);
      if (more.order() == order) break;
      Solved trial = improved(solved_from(from, std::move(more)));
      trace("grown", trial);

      trial = pruned(std::move(trial));
      trace("pruned", trial);

      const double progress = advantage(trial, best);
      const double gain = 2.0 * std::log(from.estimate.error() / trial.estimate.error());
      const auto added = static_cast<double>(order_of(trial) - order);
      const bool on_plateau = is_far_off(trial) && added > 0.0 && gain > 2.0 * price_.chance(order) * added;
      latest = std::move(trial);
      if (progress > 0.0) best = *std::exchange(latest, std::nullopt);
      if (problem_.table.ranks.any(progress < least && !on_plateau)) break;
    }
    return best;
  }

  /// The linear estimate of what a pole is worth is too high, since the others can move to take its place.
  /// So poles that seem worth several times their price are removed on trial.
  Solved shrunk(Solved best) {
    static const double boldness = knob("BOLD", 9);
    if (knob("RESEED2", 1)) best = truncated(std::move(best), knob("KEPT2", 0.95));
    for (double factor = boldness; factor > 1.5;) {
      const double allowed = std::pow(price_.good_enough(), 2) *
                             static_cast<double>(best.estimate.squares.size() * best.estimate.model.D.size());
      const double slack = allowed - best.estimate.squares.sum();
      const Removal removal =
          slack > 0.0 ? Removal{.states = factor < boldness ? 0 : 1, .budget = factor * slack / 3.0}
                      : Removal{.worth = factor * state_worth(best)};
      ModalModel fewer = with_fewer_poles(best, removal);
      if (fewer.order() == order_of(best)) break;
      Solved trial = refined(solved_from(best, std::move(fewer)));
      trace("shrunk", trial);
      if (advantage(trial, best) > 0.0) {
        best = std::move(trial);
      } else {
        factor /= 3.0;
      }
    }
    return best;
  }

  /// Adds states up to a prescribed order, whether they pay or not.
  Solved filled_up(Solved solved) {
    while (order_of(solved) < max_order_) {
      ModalModel more = with_more_poles(solved, max_order_ - order_of(solved), 0.0);
      if (more.order() == order_of(solved)) break;
      solved = refined(solved_from(solved, std::move(more)));
    }
    return solved;
  }

  ScatteringProblem& problem_;
  OrderPrice price_;
  Index max_order_;
  /// Whether the latest refinement ended because it had little left to gain.
  bool converged_ = true;
};

}  // namespace

SearchResult search_order(ScatteringProblem& problem, Index max_order) {
  return OrderSearch(problem, max_order).run();
}

}  // namespace phstudy
