#include "identify/search/order_search.hpp"

#include <utility>

#include "identify/search/growth.hpp"
#include "identify/search/loewner_start.hpp"
#include "identify/search/pruning.hpp"
#include "identify/search/truncation.hpp"

namespace phstudy {
namespace {

constexpr Index left_out_spacing = 10;

/// A sweep of more than twice this many samples is searched on this many first.
constexpr Index thinned_samples = 1500;

/// A truncation is tried only if it keeps at most this share of the states.
constexpr double most_kept = 0.95;

class OrderSearch {
 public:
  OrderSearch(const ScatteringProblem& problem, Index max_order)
      : problem_(problem), price_(problem), max_order_(max_order) {}

  Solved run(Vector& singular_values) { return shrunk(grown(first_model(singular_values))); }

  /// Adds states up to a prescribed order, whether they pay or not.
  Solved filled_up(Solved solved) {
    while (order_of(solved) < max_order_) {
      ModalModel more = with_more_poles(solved, max_order_ - order_of(solved), 0.0);
      if (more.order() == order_of(solved)) break;
      solved = refined(solved_from(solved, std::move(more)));
    }
    return solved;
  }

 private:
  [[nodiscard]] static Index order_of(const Solved& solved) { return solved.candidate.model.order(); }

  /// By how much the score of `trial` is better, the same on every rank.
  [[nodiscard]] double advantage(const Solved& trial, const Solved& rival) const {
    return problem_.table.ranks.max(price_.score(rival.candidate) - price_.score(trial.candidate));
  }

  /// Far from any fit, as with a long delay, each state earns little until nearly all are there.
  [[nodiscard]] bool is_far_off(const Solved& solved) const {
    return solved.candidate.error() > 0.25 * problem_.spread;
  }

  /// What a state must take off the weighted squared error.
  [[nodiscard]] double state_worth(const Solved& solved) const {
    const Index order = order_of(solved);
    return solved.candidate.squares.sum() / price_.discount(solved.candidate.error()) *
           (is_far_off(solved) ? price_.chance(order) : price_.next_state(order));
  }

  [[nodiscard]] Solved solved_from(const Solved& from, ModalModel model) const {
    return solve_linear(problem_, std::move(model), from.candidate.cuts, from.candidate.error(),
                        Gain::limited);
  }

  Solved first_model(Vector& singular_values) {
    if (problem_.table.samples() > 2 * thinned_samples) {
      const ScatteringProblem thin = problem_.thinned(thinned_samples);
      OrderSearch search(thin, max_order_);
      const Solved rough = search.run(singular_values);
      // A response that so few samples cannot follow needs a start from all of them.
      if (!search.is_far_off(rough)) return refined(solved_from(rough, rough.candidate.model));
    }
    LoewnerStart start = loewner_start(problem_, max_order_, price_);
    singular_values = std::move(start.singular_values);
    const Removal removal{.states = order_of(start.solved) - max_order_, .worth = state_worth(start.solved)};
    Solved solved = solved_from(start.solved, with_fewer_poles(start.solved, removal));
    start.solved = {};
    // Windows find a pole near their border twice.
    return improved(start.is_windowed ? truncated(std::move(solved)) : std::move(solved));
  }

  Solved refined(Solved solved) {
    converged_ = refine(problem_, solved,
                        {.iterations = 6, .tolerance = 3e-2, .good_enough = 0.5 * price_.good_enough()});
    return solved;
  }

  /// Overlapping poles can neither pass each other nor turn from a pair into two real ones. Refinement then
  /// crawls, and spare poles patch the error. A truncation finds the poles afresh.
  Solved improved(Solved solved) {
    solved = refined(std::move(solved));
    return converged_ ? std::move(solved) : truncated(std::move(solved));
  }

  Solved truncated(Solved solved) {
    // The Hankel singular values that noise leaves grow with the root of the port count.
    const double error = std::max(solved.candidate.error(), price_.good_enough());
    const double cut = 0.7 * std::sqrt(problem_.ports()) * error / problem_.typical_weight;
    const auto order = static_cast<double>(order_of(solved));
    std::optional<ModalModel> model =
        truncate_in_band(problem_, solved.candidate.model, cut, static_cast<Index>(most_kept * order));
    if (!model) return solved;
    const double shrinkage = (order + 1.0) / static_cast<double>(model->order() + 1);
    const double free_error =
        solve_linear(problem_, *model, {}, solved.candidate.error(), Gain::free).candidate.error();
    if (problem_.table.ranks.any(free_error > 3.0 * shrinkage * error)) return solved;
    solved.candidate.residual = {};
    Solved trial = refined(solved_from(solved, std::move(*model)));
    if (advantage(trial, solved) > 0.0) return trial;
    measure(problem_, solved.candidate);
    return solved;
  }

  [[nodiscard]] Solved pruned(Solved solved) const {
    ModalModel fewer = with_fewer_poles(solved, {.worth = state_worth(solved)});
    if (fewer.order() == order_of(solved)) return solved;
    return solved_from(solved, std::move(fewer));
  }

  [[nodiscard]] ModalModel offered_poles(const Solved& from) const {
    const Index order = order_of(from);
    const Index step = is_far_off(from) ? std::max<Index>(order, 16) : 3 * order / 10;
    const Index states = std::min(max_order_ - order, std::max(step, 2 * problem_.ports()));
    if (states <= 0) return from.candidate.model;
    // A pole earns several times its linear candidate once the others have made room for it.
    const double of_noise = 0.7 * thrift(from.candidate.model) * price_.chance(order) * from.candidate.misfit;
    return with_more_poles(from, states, converged_ ? std::max(0.15 * state_worth(from), of_noise) : 0.0);
  }

  Solved grown(Solved best) {
    constexpr int most_rounds = 60;
    // A target that is still missed is worth smaller steps.
    const double least_progress = problem_.context.settings().target_error ? 0.005 : 0.03;
    std::optional<Solved> latest;
    for (int round = 0; round < most_rounds && best.candidate.error() > price_.good_enough(); ++round) {
      const Solved& from = latest ? *latest : best;
      const Index order = order_of(from);
      ModalModel more = offered_poles(from);
      if (more.order() == order) break;
      Solved trial = pruned(improved(solved_from(from, std::move(more))));

      const double progress = advantage(trial, best);
      const double gain = 2.0 * std::log(from.candidate.error() / trial.candidate.error());
      const auto added = static_cast<double>(order_of(trial) - order);
      const bool on_plateau = is_far_off(trial) && added > 0.0 && gain > 2.0 * price_.chance(order) * added;
      latest = std::move(trial);
      if (progress > 0.0) best = *std::exchange(latest, std::nullopt);
      if (problem_.table.ranks.any(progress < least_progress && !on_plateau)) break;
    }
    return best;
  }

  /// The linear candidate of what a pole is worth is too high, since the others can move to take its place.
  /// So poles that seem worth several times their price, or the room left under the target, go on trial.
  Solved shrunk(Solved best) {
    constexpr double boldest = 9.0;
    const auto entries = static_cast<double>(problem_.table.samples() * problem_.table.values.cols());
    best = truncated(std::move(best));
    for (double factor = boldest; factor > 1.5;) {
      const double room = std::pow(price_.good_enough(), 2) * entries - best.candidate.squares.sum();
      const Removal removal = room > 0.0
                                  ? Removal{.states = factor < boldest ? 0 : 1, .budget = factor * room / 3.0}
                                  : Removal{.worth = factor * state_worth(best)};
      ModalModel fewer = with_fewer_poles(best, removal);
      if (fewer.order() == order_of(best)) break;
      Solved trial = refined(solved_from(best, std::move(fewer)));
      if (advantage(trial, best) > 0.0) {
        best = std::move(trial);
      } else {
        factor /= 3.0;
      }
    }
    return best;
  }

  const ScatteringProblem& problem_;
  OrderPrice price_;
  Index max_order_;
  /// Whether the latest refinement ended because it had little left to gain.
  bool converged_ = true;
};

}  // namespace

SearchResult search_order(ScatteringProblem& problem, Index max_order) {
  SearchResult result;
  for (Index k = left_out_spacing / 2; k < problem.table.samples() - 1; k += left_out_spacing)
    result.left_out.push_back(k);
  problem.leave_out(result.left_out);
  OrderSearch search(problem, max_order);
  Solved best = search.run(result.singular_values);
  if (problem.context.settings().order) best = search.filled_up(std::move(best));
  result.before_refit = best.candidate.model;

  // The harder the other samples pull, the more weight holds the DC point. More would cost digits in the
  // normal equations.
  problem.dc_emphasis =
      std::clamp(best.candidate.error() / problem.typical_weight / 2e-8, problem.dc_emphasis, 1e6);
  problem.leave_out({});
  result.solved =
      solve_linear(problem, result.before_refit, best.candidate.cuts, best.candidate.error(), Gain::limited);
  best = {};
  refine(problem, result.solved, {.iterations = 8, .tolerance = 1e-2});
  return result;
}

}  // namespace phstudy
