#include "identify/search/loewner_start.hpp"

#include "identify/search/loewner_poles.hpp"

namespace phstudy {
namespace {

/// Orders up to this are tried one after another, each from a pencil of the whole band.
constexpr Index largest_stepped_order = 100;
constexpr double conditions_per_state = 1.7;

class StartSearch {
 public:
  StartSearch(const ScatteringProblem& problem, Index max_order, const OrderPrice& price)
      : problem_(problem),
        price_(price),
        max_order_(max_order),
        start_{solve_linear(problem, modal_model({}, Matrix::Zero(problem.ports(), problem.ports())), {}, 0.0,
                            Gain::free),
               {}} {}

  LoewnerStart run() {
    start_.is_windowed = !try_whole_band();
    if (start_.is_windowed) try_windows();
    if (start_.is_windowed && terms_cancel()) try_large_pencil();
    return std::move(start_);
  }

 private:
  [[nodiscard]] double error() const { return start_.solved.candidate.error(); }

  [[nodiscard]] Index usable_order(const LoewnerPencil& pencil) const {
    return std::clamp<Index>(std::min(pencil.rank(1e-9), pencil.singular_values().size() - problem_.ports()),
                             0, max_order_);
  }

  /// Keeps `model` if it is the best so far. Returns whether a higher order is worth trying.
  bool offer(ModalModel model) {
    const Communicator& ranks = problem_.table.ranks;
    Solved trial = solve_linear(problem_, std::move(model), {}, 0.1 * error(), Gain::free);
    // The ridge suited the error before, and holds a far better model back.
    if (ranks.any(trial.candidate.model.order() > largest_stepped_order &&
                  trial.candidate.error() < 0.3 * error()))
      trial = solve_linear(problem_, trial.candidate.model, {}, 0.1 * trial.candidate.error(), Gain::free);
    const double before = error(), after = trial.candidate.error();
    const bool only_noise =
        white_share(folded_residual(problem_.table, trial.candidate.residual, problem_.error_weights)) > 0.6;
    if (ranks.any(price_.score(trial.candidate) < price_.score(start_.solved.candidate)))
      start_.solved = std::move(trial);
    // Refinement takes over from a rough fit, unless the error is falling fast, as it does near the true
    // order.
    stalls_ = before < 0.5 * problem_.spread && after > 0.8 * before ? stalls_ + 1 : 0;
    const bool settled = (after < 0.05 * problem_.spread && after > 0.2 * before) || stalls_ >= 2;
    return ranks.any(!settled && !(only_noise && after < 2.0 * before) && after > price_.good_enough());
  }

  /// Whether one pencil of the whole band was enough.
  bool try_whole_band() {
    // Orders rise by `step`, and each pencil serves two of them.
    constexpr double step = 1.5;
    const Index m = problem_.ports();
    std::optional<LoewnerPencil> pencil;
    Index size = 0;
    for (Index wanted = 2 * m + 2;; wanted = static_cast<Index>(step * static_cast<double>(wanted))) {
      if (static_cast<double>(size) < conditions_per_state * static_cast<double>(wanted)) {
        size = static_cast<Index>(conditions_per_state * step * static_cast<double>(wanted));
        pencil.emplace(problem_.grid(), problem_.table,
                       sampling_of_size(problem_, {0, problem_.table.samples()}, size));
        start_.singular_values = pencil->singular_values();
      }
      const Index order = std::min(wanted, usable_order(*pencil));
      if (!offer(stable_modes(*pencil, order)) || order < wanted) return true;
      if (order >= largest_stepped_order) return error() < 0.25 * problem_.spread;
    }
  }

  void try_windows() {
    const Index m = problem_.ports(), order_each = std::max<Index>(80, 7 * m);
    for (Index windows = 2;
         windows * order_each <= problem_.table.samples() * m && 4 * windows <= problem_.table.samples();
         windows *= 2) {
      problem_.context.check_interrupt();
      ModalModel model = windowed_modes(problem_, windows, order_each);
      if (model.order() > 2 * max_order_) break;
      if (!offer(std::move(model)) || error() < 0.25 * problem_.spread) break;
    }
  }

  /// A passive resonance has a peak gain of at most 2. Larger terms cancel each other, as those of a delay
  /// do.
  [[nodiscard]] bool terms_cancel() const {
    const ModalModel& model = start_.solved.candidate.model;
    return problem_.table.ranks.any(peak_squares(model) > 4.0 * static_cast<double>(model.poles.size()));
  }

  /// The poles of a delay only work together, so those of separate windows do not join well. They still tell
  /// the order that one pencil needs.
  void try_large_pencil() {
    constexpr Index largest = 900;
    const Index wanted = 7 * start_.solved.candidate.model.order() / 5;
    if (wanted > largest) return;
    problem_.context.check_interrupt();
    const auto size = static_cast<Index>(conditions_per_state * static_cast<double>(wanted));
    const LoewnerPencil pencil(problem_.grid(), problem_.table,
                               sampling_of_size(problem_, {0, problem_.table.samples()}, size));
    const double before = error();
    offer(stable_modes(pencil, std::min(wanted, usable_order(pencil))));
    start_.is_windowed = problem_.table.ranks.any(error() == before);
  }

  const ScatteringProblem& problem_;
  const OrderPrice& price_;
  Index max_order_;
  LoewnerStart start_;
  int stalls_ = 0;
};

}  // namespace

LoewnerStart loewner_start(const ScatteringProblem& problem, Index max_order, const OrderPrice& price) {
  const CaseContext::Stage stage(problem.context, &StageSeconds::loewner);
  return StartSearch(problem, max_order, price).run();
}

}  // namespace phstudy
