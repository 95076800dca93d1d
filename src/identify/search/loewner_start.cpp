#include "identify/search/loewner_start.hpp"

#include "identify/search/shifted_pencil.hpp"

namespace phstudy {
namespace {

/// Each pencil is this much larger than the last, so all before it cost under half of its own time.
constexpr double pencil_growth = 1.5;
/// A pencil interpolates its samples at an order near its size, and fits the others only well below.
constexpr double usable_share = 0.7;
/// With every sample in the pencil, there are no others to fit.
constexpr double usable_share_of_whole = 0.92;
/// Noise in the samples moves the poles less in a larger pencil. Beyond this many rows for each state,
/// refinement on all samples does better for its time.
constexpr double most_rows_per_state = 2.7;
/// A further order is tried only if it differs by this share, which is about what the next pruning finds.
constexpr double least_change_of_order = 0.03;
constexpr int most_trials = 3;
/// The forecast is good to about this factor, and an order that is too high teaches more than one too low.
constexpr double first_caution = 2.0;
/// On a cliff, the least change of order leaves this share of the forecast error.
constexpr double cliff_fall = 0.25;
/// A larger pencil has paid if it left at most this share of the error.
constexpr double paying_share = 0.75;
/// A small model within this share of the data's spread is cheap to refine, so a pencil must do more for it.
constexpr double near_share = 0.05, paying_share_when_near = 0.45;
/// Poles that stand for noise also patch the error of the true ones. A model without them may be this much
/// worse, and refinement still does more with it.
constexpr double patching_gain = 2.0;
/// A larger one belongs to a model whose aim is above what the quick decomposition resolves.
constexpr Index largest_accurate_pencil = 1000;
/// Below this order, a trial costs less than deciding against it can lose.
constexpr Index always_tried = 60;
/// Above this order, a trial takes seconds.
constexpr Index dear_order = 1000;

class StartSearch {
 public:
  StartSearch(const ScatteringProblem& problem, Index max_order, const OrderPrice& price)
      : problem_(problem),
        ranks_(problem.table.ranks),
        price_(price),
        // The constant D takes a state at infinity for each port.
        max_order_(max_order > 0 ? max_order + problem.ports() : 0),
        start_{solve_linear(problem, stable_model({}, problem.ports()), {}, 0.0, Gain::free), {}} {}

  LoewnerStart run() {
    if (price_.is_good_enough(best()) || max_order_ == 0) {
      limit_gain(problem_, start_.solved);
      return std::move(start_);
    }
    const Index largest = std::min(ShiftedPencil::largest_size(problem_), size_for_order_limit());
    for (Index size = std::min(largest, first_size());; size = next_size(size, largest)) {
      start_.is_cut_short = !problem_.context.has_time_for(flops_of_pencil(size));
      if (start_.is_cut_short) break;
      ShiftedPencil pencil(problem_, size);
      too_low_ = 0;
      start_.singular_values = pencil.singular_values();
      if (!needs_larger(pencil, size == largest)) {
        try_lower_orders(pencil);
        break;
      }
      start_.is_cut_short = size == largest && is_limiting_;
      if (size == largest) break;
    }
    return std::move(start_);
  }

 private:
  struct Trial {
    Index order = 0;
    double error = infinity;
    /// The share of the squared error that changes at random from sample to sample.
    double white = 0.0;

    [[nodiscard]] bool leaves_noise() const { return white > noise_share; }
  };

  [[nodiscard]] const Candidate& best() const { return start_.solved.candidate; }
  [[nodiscard]] Index first_size() const { return 20 + 4 * problem_.ports(); }

  /// One of the usual sizes, so that the cases of a sweep over orders have the same pencils.
  [[nodiscard]] Index size_for_order_limit() const {
    Index size = first_size();
    while (size < 2 * max_order_) size = next_size(size, std::numeric_limits<Index>::max());
    return size;
  }

  /// A last step of under a fifth is not worth its own pencil.
  [[nodiscard]] static Index next_size(Index size, Index largest) {
    const double next = pencil_growth * static_cast<double>(size);
    return 1.2 * next > static_cast<double>(largest) ? largest : static_cast<Index>(next);
  }

  /// The pencil, a trial of it, and the way from there to a checked model.
  [[nodiscard]] double flops_of_pencil(Index size) const {
    const auto order = static_cast<Index>(usable_share * static_cast<double>(size));
    return 15.0 * std::pow(static_cast<double>(size), 3) + flops_to_finish(problem_, order);
  }

  /// The least order at which `factor` times the pencil's forecast is good enough, or else `top`.
  [[nodiscard]] Index order_that_suffices(const ShiftedPencil& pencil, double factor, Index top) const {
    Index order = 1;
    while (order < top &&
           factor * pencil.expected_error(order) > std::max(price_.good_enough(order), problem_.least_error))
      ++order;
    return std::min(order, top);
  }

  /// Only a trial near the data tells noise from what it has missed, whose rough part is under a twentieth.
  [[nodiscard]] Index order_clear_of_noise(const ShiftedPencil& pencil) const {
    return is_far_off() || noise_ < 0.05 * latest_.error
               ? pencil.rank()
               : std::min(pencil.rank(), pencil.order_above(noise_) + 2);
  }

  [[nodiscard]] bool is_far_off() const { return latest_.error > far_off_share * problem_.spread; }

  /// The error of a delay falls off a cliff at the right order, and trials before it teach nothing. Noise
  /// looks the same in the singular values, so where it may be the cause, every other pencil is tried all the
  /// same.
  [[nodiscard]] bool is_before_cliff(const ShiftedPencil& pencil, Index order) const {
    const bool may_be_noise = pencil.order_above(noise_) < order;
    // A trial of seconds that is far off is worth having only if no larger pencil fits in the time left.
    const bool is_dear =
        order > dear_order && problem_.context.could_afford(flops_of_pencil(2 * pencil.size()));
    return order > always_tried && is_far_off() && !(skipped_last_ && may_be_noise) &&
           ranks_.any(pencil.expected_error(order) > (is_dear ? 0.02 : 0.1) * problem_.spread);
  }

  /// The forecast is too hopeful on the cliff itself, where a few more states cost less than a second trial.
  [[nodiscard]] static Index past_cliff(const ShiftedPencil& pencil, Index order, Index top) {
    const Index further =
        std::min(top, static_cast<Index>((1.0 + 0.9 * least_change_of_order) * static_cast<double>(order)));
    return pencil.expected_error(further) < cliff_fall * pencil.expected_error(order) ? further : order;
  }

  /// Keeps the model of that order if it is the best so far, or its error is under `accepted_error`.
  Trial try_order(ShiftedPencil& pencil, Index order, double accepted_error = 0.0) {
    problem_.context.check_interrupt();
    const double expected = std::max(pencil.expected_error(order), price_.good_enough(order));
    // A ridge that suits a larger error would hold the model back.
    const double hoped = std::min(0.1 * best().error(), expected);
    Solved solved = solve_linear(problem_, pencil.modes(order), {}, hoped, Gain::free);
    // Only now is the size of the terms known, and a delay's may be far larger than the ridge allowed for.
    const ModalModel& model = solved.candidate.model;
    if (ranks_.any(solved.fit->ridge() * peak_squares(model) > 0.3 * solved.candidate.misfit &&
                   ridge_for(problem_, model, hoped) < 0.1 * solved.fit->ridge()))
      solved = solve_linear(problem_, model, {}, hoped, Gain::free);
    if (price_.is_good_enough(solved.candidate)) limit_gain(problem_, solved);
    const Candidate& candidate = solved.candidate;
    const ComplexMatrix folded = folded_residual(problem_.table, candidate.residual, problem_.error_weights);
    const Trial trial{order, ranks_.max(candidate.error()), ranks_.max(white_share(folded))};
    noise_ = std::min(noise_, ranks_.max(typical_noise(folded) / static_cast<double>(problem_.ports())));
    if (!price_.is_good_enough(candidate)) too_low_ = std::max(too_low_, order);
    if (price_.advantage(candidate, best()) > 0.0 || trial.error < accepted_error) {
      problem_.context.report(order, trial.error);
      start_.solved = std::move(solved);
    }
    return trial;
  }

  /// Tries the pencil at the order that should suffice, and once higher if it does not.
  bool needs_larger(ShiftedPencil& pencil, bool is_last) {
    const bool is_whole =
        is_last && pencil.size() + 4 * problem_.ports() >= ShiftedPencil::largest_size(problem_);
    const auto usable = static_cast<Index>((is_whole ? usable_share_of_whole : usable_share) *
                                           static_cast<double>(pencil.size()));
    const auto top = [&] { return std::min({usable, max_order_, order_clear_of_noise(pencil)}); };
    const Index order = past_cliff(pencil, order_that_suffices(pencil, first_caution, top()), top());
    is_limiting_ = order == usable || order == max_order_;
    skipped_last_ = !is_last && is_limiting_ && is_before_cliff(pencil, order);
    if (skipped_last_) return true;

    const Trial before = latest_;
    latest_ = try_order(pencil, order);
    const auto suffices = [&] {
      return price_.is_good_enough(best()) || latest_.error < problem_.least_error;
    };
    if (!suffices() && !is_limiting_ && !latest_.leaves_noise()) {
      const double factor = 2.0 * latest_.error / std::max(pencil.expected_error(order), 1e-100);
      const auto next = static_cast<Index>((1.0 + 1.5 * least_change_of_order) * static_cast<double>(order));
      // The singular values of a clean delay reach rounding before its error is small.
      if (next >= pencil.rank() && pencil.size() <= largest_accurate_pencil) pencil.resolve_small_values();
      const Index higher = std::max(std::min(next, top()), order_that_suffices(pencil, factor, top()));
      if (differs(higher, order) && problem_.context.has_time_for(flops_to_finish(problem_, higher))) {
        const Trial second = try_order(pencil, higher);
        if (second.error < latest_.error) latest_ = second;
      }
    }
    if (suffices()) return false;
    if (latest_.leaves_noise() && latest_.error < 2.0 * before.error && latest_.error < 0.5 * problem_.spread)
      return false;
    if (is_far_off()) {
      // A pencil cannot see entries that are small beside the others' noise, however much they weigh.
      const bool holds_large_entries =
          problem_.weighs_entries() && pencil.singular_values()[usable] < 0.02 * pencil.singular_values()[0];
      const bool should_fall = holds_large_entries || before.error < 0.5 * problem_.spread;
      stalls_ = should_fall && latest_.error > 0.8 * before.error ? stalls_ + 1 : 0;
      return stalls_ < 2 && (is_limiting_ || !has_rows_to_spare(pencil));
    }
    // Refinement takes over once a larger pencil has stopped paying.
    latest_.order = std::min(latest_.order, order_clear_of_noise(pencil));
    is_limiting_ = is_limiting_ && latest_.order == order;
    const bool refines_well = !is_large(best().model) && latest_.error < near_share * problem_.spread;
    const bool pays = latest_.error < (refines_well ? paying_share_when_near : paying_share) * before.error;
    return pays && (is_limiting_ || !has_rows_to_spare(pencil));
  }

  [[nodiscard]] bool has_rows_to_spare(const ShiftedPencil& pencil) const {
    return static_cast<double>(pencil.size()) >= most_rows_per_state * static_cast<double>(latest_.order);
  }

  [[nodiscard]] static bool differs(Index order, Index other) {
    return static_cast<double>(std::abs(order - other)) > least_change_of_order * static_cast<double>(other);
  }

  /// A model that is good enough goes down to the order that just is. One that is not drops the states whose
  /// singular values lie under its error.
  void try_lower_orders(ShiftedPencil& pencil) {
    const bool is_done = !problem_.target && is_large(best().model) && price_.is_good_enough(best());
    if (is_done || problem_.context.settings().order) return;
    for (int trial = 1; trial < most_trials; ++trial) {
      const Index order = std::min(best().model.order(), pencil.rank());
      const double error = ranks_.max(best().error());
      const bool is_good = price_.is_good_enough(best());
      Index lower =
          std::min(order_clear_of_noise(pencil), (pencil.singular_values().array() > 0.3 * error).count());
      if (is_good) {
        const double factor = error / std::max(pencil.expected_error(order), 1e-100);
        lower = order_that_suffices(pencil, 1.15 * std::min(factor, 2.0), order);
      }
      if (is_good && lower <= too_low_ + too_low_ / 50) lower = (too_low_ + order) / 2;
      if (lower >= order || !differs(lower, order) ||
          !problem_.context.has_time_for(flops_to_finish(problem_, order)))
        return;
      const bool drops_noise = !is_good && lower == order_clear_of_noise(pencil);
      try_order(pencil, lower, drops_noise ? patching_gain * error : 0.0);
      if (!is_good) return;
    }
  }

  const ScatteringProblem& problem_;
  const Communicator& ranks_;
  const OrderPrice& price_;
  Index max_order_;
  LoewnerStart start_;
  Trial latest_;
  double noise_ = infinity;
  /// The highest order of the latest pencil that was not good enough.
  Index too_low_ = 0;
  /// Whether the latest pencil was too small for the order that its singular values ask for.
  bool is_limiting_ = false;
  bool skipped_last_ = false;
  int stalls_ = 0;
};

}  // namespace

LoewnerStart loewner_start(const ScatteringProblem& problem, Index max_order, const OrderPrice& price) {
  const CaseContext::Stage stage(problem.context, &StageSeconds::loewner);
  return StartSearch(problem, max_order, price).run();
}

}  // namespace phstudy
