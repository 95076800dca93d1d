#include "identify/measured/order_search.hpp"

#include "identify/knob.hpp"
#include "identify/measured/growth.hpp"
#include "identify/measured/loewner_start.hpp"
#include "identify/measured/pruning.hpp"

namespace phstudy {
namespace {

class OrderSearch {
 public:
  OrderSearch(ScatteringProblem& problem, Index max_order)
      : problem_(problem), settings_(problem.context.settings()), max_order_(max_order) {}

  SearchResult run() {
    SearchResult result;
    static const Index every = knob("HOLD", 10);
    for (Index k = every / 2; k < problem_.table.samples() - 1; k += every) result.left_out.push_back(k);
    problem_.leave_out(result.left_out);

    LoewnerStart start = loewner_start(problem_, max_order_, [&](const Estimate& e) { return score(e); });
    result.singular_values = std::move(start.singular_values);
    Solved best = std::move(start.solved);
    best = improved(std::move(best));
    trace("start", best);
    best = grown(std::move(best));
    best = shrunk(std::move(best));
    result.before_refit = best.estimate.model;

    problem_.leave_out({});
    best = solved_again(best, best.estimate.model);
    static const double tol = knob("FTOL", 3e-3), its = knob("FITS", 20);
    refine(problem_, best, passive_, {static_cast<int>(its), tol, 0.0});
    trace("final", best);
    result.solved = std::move(best);
    return result;
  }

 private:
  void trace(const char* what, const Solved& s) const {
    if (knob("TRACE", 0) > 0)
      printf(
          "  %-8s order %3ld err %.4e train %.4e score %.3f passive %d cuts %zu gain %.4f gn %g solve %g\n",
          what, s.estimate.model.order(), s.estimate.error(),
          std::sqrt(s.estimate.misfit / problem_.emphasis.sum() / s.estimate.model.D.size()),
          score(s.estimate), passive_, s.estimate.cuts.size(), s.estimate.largest_gain, counters["gn"],
          counters["solve"]);
  }

  [[nodiscard]] double good_enough() const {
    static const double floor = knob("FLOOR", 1e-7);
    return settings_.target_error ? 0.95 * *settings_.target_error : floor * problem_.typical_weight;
  }

  /// The share of the squared error that one state takes out of pure noise, at the best of all places.
  [[nodiscard]] double chance_gain() const {
    const auto m = static_cast<double>(problem_.ports()), N = static_cast<double>(problem_.table.samples());
    return (4.0 * m + std::log(N) + 2.0) / (2.0 * N * m * m);
  }

  /// What `order` states must have taken off the logarithm of the squared error.
  [[nodiscard]] double price(Index order) const {
    static const double economy = knob("ECON", 0.3);
    const auto n = static_cast<double>(order);
    return chance_gain() * n + (settings_.target_error ? 0.0 : economy * std::log(n + 4.0));
  }

  [[nodiscard]] double score(const Estimate& estimate) const {
    const double error = std::max(estimate.error(), good_enough());
    const double bonus = settings_.target_error && error <= good_enough() ? 1e3 : 0.0;
    return 2.0 * std::log(error) + price(estimate.model.order()) - bonus;
  }

  [[nodiscard]] Solved solved_again(const Solved& from, ModalModel model) const {
    return solve_linear(problem_, std::move(model), from.estimate.cuts, from.estimate.error(), passive_);
  }

  /// Refines, and holds the gain down from the first time that this costs something.
  Solved improved(Solved solved) {
    static const double tol = knob("TOL", 2e-2), its = knob("ITS", 8), loss = knob("LOSS", 1.1);
    const Effort effort{static_cast<int>(its), tol, 0.5 * good_enough()};
    refine(problem_, solved, passive_, effort);
    if (passive_) return solved;
    passive_ = true;
    Solved held = solved_again(solved, solved.estimate.model);
    passive_ = held.estimate.error() > loss * solved.estimate.error();
    if (!passive_) return solved;
    refine(problem_, held, passive_, effort);
    return held;
  }

  Solved pruned(Solved solved) {
    const Index order = solved.estimate.model.order();
    static const double share = knob("PRUNE", 1.0);
    const double worth = share * solved.estimate.misfit * (price(order + 1) - price(order));
    ModalModel fewer = with_fewer_poles(solved, 0, worth);
    if (fewer.order() == order) return solved;
    return solved_again(solved, std::move(fewer));
  }

  Solved grown(Solved best) {
    std::optional<Solved> latest;
    static const double rate = knob("GROW", 0.25), patience = knob("PATIENCE", 2);
    for (int misses = 0, round = 0; misses < patience && round < 60 && best.estimate.error() > good_enough();
         ++round) {
      const Solved& from = latest ? *latest : best;
      const Index order = from.estimate.model.order();
      const Index states =
          std::min<Index>(max_order_ - order, std::max<Index>(rate * order, 2 * problem_.ports()));
      if (states <= 0) break;
      const bool was_passive = passive_;
      Solved trial = improved(solved_again(from, with_more_poles(from, states)));
      trace("grown", trial);
      trial = pruned(std::move(trial));
      trace("pruned", trial);
      if (passive_ != was_passive) best = solved_again(best, best.estimate.model);
      const double progress = score(best.estimate) - score(trial.estimate);
      static const double least = knob("PROGRESS", 0.02);
      misses = progress > least ? 0 : misses + 1;
      if (progress > 0.0) {
        best = std::move(trial);
        latest.reset();
      } else {
        latest = std::move(trial);
      }
    }
    return best;
  }

  Solved shrunk(Solved best) {
    for (Index states = std::max<Index>(1, best.estimate.model.order() / 10);
         states > 0 && best.estimate.model.order() > 0;) {
      Solved trial = improved(solved_again(best, with_fewer_poles(best, states, 0.0)));
      trace("shrunk", trial);
      if (score(trial.estimate) < score(best.estimate)) {
        best = std::move(trial);
      } else {
        states = states > best.estimate.model.order() / 16 ? states / 2 : 0;
      }
    }
    return best;
  }

  ScatteringProblem& problem_;
  const FitSettings& settings_;
  Index max_order_;
  bool passive_ = false;
};

}  // namespace

SearchResult search_order(ScatteringProblem& problem, Index max_order) {
  return OrderSearch(problem, max_order).run();
}

}  // namespace phstudy
