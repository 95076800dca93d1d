#include "identify/search/order_search.hpp"

#include <utility>

#include "identify/search/growth.hpp"
#include "identify/search/loewner_start.hpp"
#include "identify/search/pruning.hpp"
#include "identify/search/shifted_pencil.hpp"
#include "identify/search/truncation.hpp"

namespace phstudy {
namespace {

constexpr Index left_out_spacing = 10;

/// A sweep of more than twice this many samples is searched on this many first.
constexpr Index thinned_samples = 1500;
/// So few samples hold no larger model safely, and the work on a larger one is not in the samples.
constexpr Index most_thinned_order = 150;

/// A truncation is tried only if it keeps at most this share of the states.
constexpr double most_kept = 0.95;

/// A pole earns up to this many times its linear estimate once the others have made room for it.
constexpr double gain_over_linear = 3.0;

/// What a round of growth must take off the score, times the model's thrift. A target that is still missed is
/// worth smaller steps.
constexpr double least_progress = 0.025, least_progress_to_target = 0.005;

/// Below this, an error belongs to clean data, and rounding steers the search.
constexpr double unresolved_error = 1e-4;

/// An aim that no one asked for is not worth growing a model for, if it is this close. Growth follows
/// rounding at such errors, and the order would then differ from one machine to the next.
bool is_as_good_as_done(const ScatteringProblem& problem, const Candidate& candidate) {
  constexpr double leeway = 10.0;
  const double aim = OrderPrice(problem).good_enough(candidate.model.order());
  return problem.is_left_to_search() && is_frugal(candidate.model) &&
         problem.table.ranks.any(candidate.error() <= std::min(leeway * aim, unresolved_error));
}

class OrderSearch {
 public:
  OrderSearch(const ScatteringProblem& problem, Index max_order)
      : problem_(problem), price_(problem), max_order_(max_order) {}

  /// From a Loewner start to the model that is best for its price.
  Solved run(Solved start) {
    if (order_of(start) <= max_order_ && is_as_good_as_done(problem_, start.candidate)) {
      limit_gain(problem_, start);
      if (is_as_good_as_done(problem_, start.candidate)) return start;
    }
    Solved solved = grown(first_model(std::move(start)));
    return shrunk(std::move(solved));
  }

  /// The same from a model of fewer samples or of other weights. It grows only if its error is above
  /// `settled_error`.
  Solved carry_on(const Candidate& rough, double settled_error = 0.0) {
    Solved solved = solve_linear(problem_, rough.model, rough.cuts, rough.error(), Gain::limited);
    if (problem_.table.ranks.any(solved.candidate.error() <= settled_error)) return solved;
    return grown(refined(std::move(solved)));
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

 private:
  [[nodiscard]] static Index order_of(const Solved& solved) { return solved.candidate.model.order(); }

  /// By how much the score of `trial` is better, the same on every rank.
  [[nodiscard]] double advantage(const Solved& trial, const Solved& rival) const {
    return price_.advantage(trial.candidate, rival.candidate);
  }

  /// Far from any fit, as with a long delay, each state earns little until nearly all are there.
  [[nodiscard]] bool is_far_off(const Solved& solved) const {
    return solved.candidate.error() > far_off_share * problem_.spread;
  }

  /// What a state must take off the weighted squared error.
  [[nodiscard]] double state_worth(const Solved& solved) const {
    const Index order = order_of(solved);
    return solved.candidate.squares.sum() *
           (is_far_off(solved) ? price_.chance(order) : price_.next_state(order));
  }

  [[nodiscard]] Solved solved_from(const Solved& from, ModalModel model) const {
    return solve_linear(problem_, std::move(model), from.candidate.cuts, from.candidate.error(),
                        Gain::limited);
  }

  Solved first_model(Solved start) {
    if (order_of(start) <= max_order_ && price_.is_good_enough(start.candidate)) return start;
    ModalModel fewer =
        with_fewer_poles(start, {.states = order_of(start) - max_order_, .worth = state_worth(start)});
    start.fit.reset();
    start.candidate.residual = {};
    return pruned(improved(solved_from(start, std::move(fewer))));
  }

  /// A trial that has a `rival` is given up once it cannot win.
  Solved refined(Solved solved, const Solved* rival = nullptr) {
    converged_ = true;
    if (problem_.is_left_to_search() && is_frugal(solved.candidate.model) &&
        problem_.table.ranks.any(solved.candidate.error() < finest_bench_error))
      return solved;
    converged_ =
        refine(problem_, solved,
               {.iterations = 6,
                .tolerance = 3e-2,
                .good_enough =
                    (is_frugal(solved.candidate.model) ? 1.0 : 0.5) * price_.good_enough(order_of(solved)),
                .must_reach =
                    rival != nullptr ? price_.error_to_match(rival->candidate, order_of(solved)) : infinity});
    return solved;
  }

  /// Overlapping poles can neither pass each other nor turn from a pair into two real ones. Refinement then
  /// crawls, and spare poles patch the error. A truncation finds the poles afresh.
  Solved improved(Solved solved) {
    solved = refined(std::move(solved));
    return converged_ ? std::move(solved) : truncated(std::move(solved));
  }

  /// The trial is refined unless its error starts at over `hopeless` times the present one. By default, that
  /// factor grows with the states saved.
  Solved truncated(Solved solved, std::optional<double> hopeless = std::nullopt) {
    // The Hankel singular values that noise leaves grow with the root of the port count.
    const double error = std::max(solved.candidate.error(), price_.good_enough(order_of(solved)));
    const double cut = 0.7 * std::sqrt(problem_.ports()) * error / problem_.typical_weight;
    const auto order = static_cast<double>(order_of(solved));
    std::optional<ModalModel> model =
        truncate_in_band(problem_, solved.candidate.model, cut, static_cast<Index>(most_kept * order));
    if (!model) return solved;
    const double shrinkage = (order + 1.0) / static_cast<double>(model->order() + 1);
    const double free_error =
        solve_linear(problem_, *model, {}, solved.candidate.error(), Gain::free).candidate.error();
    if (problem_.table.ranks.any(free_error > hopeless.value_or(3.0 * shrinkage) * error)) return solved;
    solved.candidate.residual = {};
    Solved trial = refined(solved_from(solved, std::move(*model)), &solved);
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
    if (states <= (problem_.is_left_to_search() ? order / 100 : 0)) return from.candidate.model;
    // Poles are offered at a fraction of their price, but not for what they would take out of noise.
    const double of_noise =
        0.7 * std::min(thrift(from.candidate.model), 1.3) * price_.chance(order) * from.candidate.misfit;
    return with_more_poles(from, states, converged_ ? std::max(0.15 * state_worth(from), of_noise) : 0.0);
  }

  Solved grown(Solved best) {
    constexpr int most_rounds = 60;
    std::optional<Solved> latest;
    for (int round = 0; round < most_rounds && !price_.is_good_enough(best.candidate); ++round) {
      const Solved& from = latest ? *latest : best;
      const Index order = order_of(from);
      if (!problem_.context.has_time_for(flops_to_finish(problem_, 2 * order))) break;
      ModalModel more = offered_poles(from);
      if (more.order() == order) break;
      const double needed =
          thrift(more) * (problem_.target && !is_large(more) ? least_progress_to_target : least_progress);
      Solved trial = solved_from(from, std::move(more));
      const double linear_gain = 2.0 * std::log(from.candidate.error() / trial.candidate.error());
      const bool is_hopeless =
          thrift(trial.candidate.model) > 1.0 && !is_far_off(trial) &&
          gain_over_linear * linear_gain <
              needed + price_.next_state(order) * static_cast<double>(order_of(trial) - order);
      if (problem_.table.ranks.any(is_hopeless)) break;
      trial = pruned(improved(std::move(trial)));

      const double progress = advantage(trial, best);
      const double gain = 2.0 * std::log(from.candidate.error() / trial.candidate.error());
      const auto added = static_cast<double>(order_of(trial) - order);
      const bool on_plateau = is_far_off(trial) && added > 0.0 && gain > 2.0 * price_.chance(order) * added;
      latest = std::move(trial);
      if (progress > 0.0) best = *std::exchange(latest, std::nullopt);
      if (problem_.table.ranks.any(progress < needed && !on_plateau)) break;
    }
    return best;
  }

  /// The linear estimate of what a pole is worth is too high, since the others can move to take its place.
  /// So poles that seem worth several times their price, or the room left under the target, go on trial.
  Solved shrunk(Solved best) {
    constexpr double boldest = 9.0, hopeless_when_frugal = 1.3;
    const auto entries = static_cast<double>(problem_.table.samples() * problem_.table.values.cols());
    if (is_frugal(best.candidate.model))
      return price_.is_good_enough(best.candidate) ? std::move(best)
                                                   : truncated(std::move(best), hopeless_when_frugal);
    best = truncated(std::move(best));
    for (double factor = boldest;
         factor > 1.5 && problem_.context.has_time_for(flops_to_finish(problem_, order_of(best)));) {
      const double room =
          std::pow(price_.good_enough(order_of(best)), 2) * entries - best.candidate.squares.sum();
      const Removal removal = room > 0.0
                                  ? Removal{.states = factor < boldest ? 0 : 1, .budget = factor * room / 3.0}
                                  : Removal{.worth = factor * state_worth(best)};
      ModalModel fewer = with_fewer_poles(best, removal);
      if (fewer.order() == order_of(best)) break;
      Solved trial = refined(solved_from(best, std::move(fewer)), &best);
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

/// A long sweep is searched on a part of its samples first, unless its model is a large one.
std::optional<Solved> searched_thinly(const ScatteringProblem& problem, Index max_order,
                                      const Candidate* earlier, Vector& singular_values) {
  if (problem.table.samples() <= 2 * thinned_samples) return std::nullopt;
  if (earlier != nullptr && earlier->model.order() > most_thinned_order) return std::nullopt;
  const ScatteringProblem thin = problem.thinned(thinned_samples);
  const OrderPrice price(thin);
  Candidate rough;
  if (earlier != nullptr) {
    rough = OrderSearch(thin, max_order).carry_on(*earlier).candidate;
  } else {
    LoewnerStart start = loewner_start(thin, std::min(max_order, most_thinned_order), price);
    if (start.is_cut_short && max_order > most_thinned_order) return std::nullopt;
    singular_values = std::move(start.singular_values);
    rough = OrderSearch(thin, max_order).run(std::move(start.solved)).candidate;
  }
  // The other samples add states only if they show something new, or if noise had set the price of a state.
  constexpr double nothing_new = 1.05;
  const bool is_priced_alike = price.chance(rough.model.order()) < price.next_state(rough.model.order());
  return OrderSearch(problem, max_order).carry_on(rough, is_priced_alike ? nothing_new * rough.error() : 0.0);
}

Solved searched(ScatteringProblem& problem, Index max_order, const Candidate* earlier, SearchResult& result) {
  if (auto solved = searched_thinly(problem, max_order, earlier, result.singular_values))
    return std::move(*solved);
  if (earlier != nullptr) return OrderSearch(problem, max_order).carry_on(*earlier);
  const OrderPrice price(problem);
  LoewnerStart start = loewner_start(problem, max_order, price);
  // A coarse sweep of a long delay has no samples to spare.
  const bool is_starved = start.is_cut_short && max_order > ShiftedPencil::largest_size(problem) / 2 &&
                          !problem.context.ran_out_of_time() &&
                          problem.table.ranks.any(start.solved.candidate.error() > 0.01 * problem.spread);
  if (is_starved) {
    problem.leave_out({});
    LoewnerStart of_all = loewner_start(problem, max_order, price);
    if (problem.table.ranks.any(of_all.solved.candidate.error() < 0.1 * start.solved.candidate.error())) {
      start = std::move(of_all);
      result.left_out.clear();
    }
    problem.leave_out(result.left_out);
  }
  result.singular_values = std::move(start.singular_values);
  return OrderSearch(problem, max_order).run(std::move(start.solved));
}

/// The last tenth of the samples takes a per cent or two off the error by moving the poles, and less where
/// each state has many samples. That is worth having only where it is cheap, or was asked for.
bool refit_moves_poles(const ScatteringProblem& problem, const Candidate& candidate) {
  constexpr Index many_values_per_state = 20;
  const bool is_held_by_samples =
      problem.table.samples() * problem.ports() > many_values_per_state * candidate.model.order() &&
      problem.table.ranks.any(candidate.error() > unresolved_error);
  return !problem.is_left_to_search() || !(is_held_by_samples || is_frugal(candidate.model));
}

}  // namespace

SearchResult search_order(ScatteringProblem& problem, Index max_order, const Candidate* earlier) {
  SearchResult result;
  for (Index k = left_out_spacing / 2; k < problem.table.samples() - 1; k += left_out_spacing)
    result.left_out.push_back(k);
  problem.leave_out(result.left_out);
  Solved best = searched(problem, max_order, earlier, result);
  if (problem.context.settings().order) best = OrderSearch(problem, max_order).filled_up(std::move(best));
  result.before_refit = best.candidate.model;

  // The harder the other samples pull, the more weight holds the DC point. More would cost digits in the
  // normal equations.
  problem.dc_emphasis =
      std::clamp(best.candidate.error() / problem.typical_weight / 2e-8, problem.dc_emphasis, 1e6);
  problem.leave_out({});
  best.fit.reset();
  best.candidate.residual = {};
  result.solved =
      solve_linear(problem, result.before_refit, best.candidate.cuts, best.candidate.error(), Gain::limited);
  best = {};
  if (!refit_moves_poles(problem, result.solved.candidate)) return result;
  const ModalModel& model = result.solved.candidate.model;
  const double good_enough = is_frugal(model) ? OrderPrice(problem).good_enough(model.order()) : 0.0;
  refine(problem, result.solved,
         {.iterations = is_large(model) ? 2 : 8, .tolerance = 1e-2, .good_enough = good_enough});
  return result;
}

}  // namespace phstudy
