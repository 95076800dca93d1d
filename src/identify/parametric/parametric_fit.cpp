#include "identify/parametric/parametric_fit.hpp"

#include <fmt/format.h>

#include <chrono>

#include "identify/parametric/family_search.hpp"
#include "identify/parametric/family_start.hpp"
#include "identify/parametric/family_verdict.hpp"
#include "parallel/agreement.hpp"

namespace phstudy {
namespace {

/// Without a target, the error at which clean data is left alone.
constexpr double usual_family_goal = 1e-4;
/// States and ports together. The work grows with the fourth power of this.
constexpr Index largest_family_size = 100;

class FamilyFit {
 public:
  FamilyFit(const std::vector<Device>& devices, const std::vector<std::string>& over,
            const ParametricSettings& settings, const Band& band, const FitContext& context)
      : settings_(settings.fit),
        degree_(settings.degree),
        band_(band),
        context_(context),
        members_(enrol_members(devices, over, band, context.ranks)),
        space_(space_of(members_.points, over)) {
    evidence_.roles = assign_roles(space_.scaled_points());
    if (degree_ && (*degree_ < 1 || *degree_ > highest_model_degree))
      throw std::invalid_argument(fmt::format("the degree must be from 1 to {}", highest_model_degree));
    const Index room = largest_family_size - members_.z0.size();
    if (room < settings_.order.value_or(1)) {
      throw std::invalid_argument(fmt::format(
          "a model over parameters has at most {} states and ports together", largest_family_size));
    }
    settings_.max_order = settings_.order.value_or(std::min(settings_.max_order, room));
    if (settings_.weighting == Weighting::automatic)
      settings_.weighting = members_.parameter == Parameter::S ? Weighting::uniform : Weighting::relative;
  }

  ParametricResult run() {
    const double aim = settings_.target_error ? 0.5 * *settings_.target_error : usual_family_goal;
    Indices& fitted = evidence_.roles.fitted;
    const FamilyStart start =
        choose_start(members_, space_.scaled_points(), fitted, band_, settings_, aim, context_);
    std::iter_swap(fitted.begin(), std::ranges::find(fitted, start.device));
    evidence_.start_error = start.error;
    FitSettings plain = settings_;
    plain.weighting = Weighting::uniform;
    FamilyData data = family_data(members_.parameter, start.units, settings_);
    FamilyData guide = family_data(Parameter::S, start.units, plain);

    const Grid grid(context_.ranks, context_.block_size > 0 ? context_.block_size : Grid::default_block_size);
    const FoundFamily found = search_family(
        start.family, std::move(data), std::move(guide), space_, evidence_.roles, grid,
        {std::max(aim, start.error), settings_.max_order, degree_, highest_model_degree, settings_.seed,
         [this](Index order, double error) { return should_end(order, error); }});
    evidence_.before_left_out = in_physical_units(found.before_left_out, start.units, space_.axes);
    evidence_.wanted_states = found.wanted_states;
    return judge_family(in_physical_units(found.family, start.units, space_.axes), evidence_, members_, band_,
                        settings_, context_.ranks);
  }

 private:
  bool should_end(Index order, double error) {
    if (context_.ranks.any(context_.should_stop && context_.should_stop())) throw Interrupted();
    if (context_.on_progress && context_.ranks.is_root()) context_.on_progress({"refinement", order, error});
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - started_;
    return evidence_.out_of_time = context_.ranks.any(spent.count() > context_.time_limit);
  }

  [[nodiscard]] FamilyData family_data(Parameter parameter, const FamilyUnits& units,
                                       const FitSettings& settings) const {
    FamilyData data{space_.scaled_points(), std::vector<DeviceTarget>(members_.names.size())};
    std::string fault;
    for (const Indices* role : {&evidence_.roles.fitted, &evidence_.roles.left_out}) {
      for (const Index device : *role) {
        if (!members_.responses[device]) continue;
        const FrequencyResponse samples =
            samples_as(*members_.responses[device], band_, parameter, units.ohms);
        data.targets[device] = device_target(samples, units, settings);
        if (!samples.values.allFinite())
          fault = fmt::format("device '{}' has no finite {} at some sample", members_.names[device],
                              name_of(parameter));
      }
    }
    fault = first_text(context_.ranks, fault);
    if (!fault.empty()) throw std::invalid_argument(fault);
    return data;
  }

  FitSettings settings_;
  std::optional<int> degree_;
  const Band& band_;
  const FitContext& context_;
  FamilyMembers members_;
  ParameterSpace space_;
  FamilyEvidence evidence_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
};

/// Lest `ok` be taken to cover them.
void remark_on_unused_settings(const FitSettings& settings, std::string& message) {
  const auto remark = [&](const char* text) { message += (message.empty() ? "" : "; ") + std::string(text); };
  if (settings.target_relative_error) remark("the relative target was not applied to this model");
  if (settings.exact_dc || !settings.dc_value.empty()) remark("this model does not match DC exactly");
}

}  // namespace

ParametricResult fit_parametric(const std::vector<Device>& devices, const std::vector<std::string>& over,
                                const ParametricSettings& settings, const Band& band,
                                const FitContext& context) {
  ParametricResult failure;
  try {
    ParametricResult result = FamilyFit(devices, over, settings, band, context).run();
    remark_on_unused_settings(settings.fit, result.message);
    return result;
  } catch (const std::invalid_argument& error) {
    failure.message = error.what();
    failure.diagnosis = "devices";
  } catch (const NumericalError& error) {
    failure.message = error.what();
  }
  return failure;
}

}  // namespace phstudy
