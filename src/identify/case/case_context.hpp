// What every step of one case shares: its grid, its settings, its clocks and the request to stop.
#pragma once

#include <chrono>

#include "identify/fit.hpp"
#include "linalg/grid.hpp"

namespace phstudy {

class CaseContext {
 public:
  using StageField = double StageSeconds::*;

  /// Collective. `settings` and `caller` must outlive it.
  CaseContext(const FitSettings& settings, const FitContext& caller);

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const FitSettings& settings() const { return settings_; }
  [[nodiscard]] const StageSeconds& seconds() const { return seconds_; }
  [[nodiscard]] PencilCache* pencils() const { return caller_.pencils; }
  /// The prescribed order, or the most states that the settings and the memory allow.
  [[nodiscard]] Index max_order() const { return max_order_; }

  /// Collective. Throws Interrupted on every rank once any is asked to stop.
  void check_interrupt() const;

  /// Collective: whether `flops` more operations, at the rate so far, end within the time limit. A refusal is
  /// remembered.
  [[nodiscard]] bool has_time_for(double flops);
  /// Collective: the same question, where a no does not end the search.
  [[nodiscard]] bool could_afford(double flops) const;
  [[nodiscard]] bool ran_out_of_time() const { return ran_out_of_time_; }

  /// Tells the caller of the latest model.
  void report(Index order, double error);

  /// Charges the time of a scope to a stage, except for what nested scopes charge to theirs.
  class Stage {
   public:
    Stage(CaseContext& context, StageField stage) : context_(context), outer_(context.enter(stage)) {
      context.report(context.progress_.order, context.progress_.error);
    }
    ~Stage() { context_.enter(outer_); }
    Stage(const Stage&) = delete;
    Stage& operator=(const Stage&) = delete;

   private:
    CaseContext& context_;
    StageField outer_;
  };

 private:
  using Clock = std::chrono::steady_clock;

  StageField enter(StageField stage);

  const FitSettings& settings_;
  const FitContext& caller_;
  Grid grid_;
  Index max_order_ = 0;
  StageSeconds seconds_;
  StageField stage_ = nullptr;
  Clock::time_point start_ = Clock::now(), since_;
  double flops_at_start_ = count_flops();
  FitProgress progress_;
  bool ran_out_of_time_ = false;
};

}  // namespace phstudy
