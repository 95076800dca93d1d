#pragma once

#include <chrono>
#include <utility>

#include "identify/fit.hpp"
#include "linalg/grid.hpp"

namespace phstudy {

/// What every step of one case shares: its grid, its settings, its clocks and the request to stop.
class CaseContext {
 public:
  CaseContext(const FitSettings& settings, const FitContext& caller, Index ports)
      : settings_(settings),
        should_stop_(caller.should_stop),
        grid_(caller.ranks, block_size(caller, ports)) {}

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const FitSettings& settings() const { return settings_; }
  [[nodiscard]] const StageSeconds& seconds() const { return seconds_; }

  /// Collective. Throws Interrupted on every rank once any is asked to stop.
  void check_interrupt() const {
    if (grid_.ranks().any(should_stop_ && should_stop_())) throw Interrupted();
  }

  /// Charges the time of a scope to a stage, except for what nested scopes charge to theirs.
  class Stage {
   public:
    Stage(CaseContext& context, double StageSeconds::*stage)
        : context_(context), outer_(context.enter(stage)) {}
    ~Stage() { context_.enter(outer_); }
    Stage(const Stage&) = delete;
    Stage& operator=(const Stage&) = delete;

   private:
    CaseContext& context_;
    double StageSeconds::*outer_;
  };

 private:
  using Clock = std::chrono::steady_clock;
  using StageField = double StageSeconds::*;

  static Index block_size(const FitContext& caller, Index ports) {
    if (caller.block_size > 0) return caller.block_size;
    return ports >= 16 ? 2 * Grid::default_block_size : Grid::default_block_size;
  }

  StageField enter(StageField stage) {
    const Clock::time_point now = Clock::now();
    if (stage_ != nullptr) seconds_.*stage_ += std::chrono::duration<double>(now - since_).count();
    since_ = now;
    return std::exchange(stage_, stage);
  }

  const FitSettings& settings_;
  std::function<bool()> should_stop_;
  Grid grid_;
  StageSeconds seconds_;
  StageField stage_ = nullptr;
  Clock::time_point since_;
};

}  // namespace phstudy
