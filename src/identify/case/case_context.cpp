#include "identify/case/case_context.hpp"

#include <utility>

#include "identify/cost_estimate.hpp"
#include "parallel/resources.hpp"

namespace phstudy {

CaseContext::CaseContext(const FitSettings& settings, const FitContext& caller)
    : settings_(settings),
      caller_(caller),
      grid_(caller.ranks, caller.block_size > 0 ? caller.block_size : 2 * Grid::default_block_size) {
  const double own = caller.memory_bytes > 0.0 ? caller.memory_bytes : 0.5 * node_memory_bytes();
  const double least = -caller.ranks.max(-own);
  const auto fitting = static_cast<Index>(std::sqrt(least * caller.ranks.size() / bytes_per_squared_order));
  max_order_ = settings.order.value_or(std::min(settings.max_order, fitting));
}

void CaseContext::check_interrupt() const {
  if (grid_.ranks().any(caller_.should_stop && caller_.should_stop())) throw Interrupted();
}

bool CaseContext::has_time_for(double flops) {
  check_interrupt();
  ran_out_of_time_ = !could_afford(flops);
  return !ran_out_of_time_;
}

bool CaseContext::could_afford(double flops) const {
  if (std::isinf(caller_.time_limit) || ran_out_of_time_) return !ran_out_of_time_;
  // The first, small steps run well below the rate of the later ones, which no core of today falls short of.
  constexpr double least_rate = 4e9;
  const Communicator& ranks = grid_.ranks();
  const double elapsed = std::chrono::duration<double>(Clock::now() - start_).count();
  const double rate = std::max(least_rate, ranks.sum(count_flops() - flops_at_start_) / elapsed);
  return !ranks.any(elapsed + flops / rate > caller_.time_limit);
}

void CaseContext::report(Index order, double error) {
  constexpr std::string_view prefix = "seconds_";
  const auto* const field = std::ranges::find(stage_fields, stage_, &Field<StageSeconds>::member);
  progress_ = {field == stage_fields.end() ? "" : field->name.substr(prefix.size()), order, error};
  if (caller_.on_progress && grid_.ranks().is_root()) caller_.on_progress(progress_);
}

CaseContext::StageField CaseContext::enter(StageField stage) {
  const Clock::time_point now = Clock::now();
  if (stage_ != nullptr) seconds_.*stage_ += std::chrono::duration<double>(now - since_).count();
  since_ = now;
  return std::exchange(stage_, stage);
}

}  // namespace phstudy
