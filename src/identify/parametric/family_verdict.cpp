#include "identify/parametric/family_verdict.hpp"

#include <fmt/format.h>

#include "parallel/agreement.hpp"

namespace phstudy {
namespace {

/// Without a target, a model is accurate up to the first error, or up to the second if single devices are
/// hardly fitted better.
constexpr double usual_family_target = 1e-2, noisy_family_target = 5e-2;

/// The plain and the weighted error of the model at one device.
Eigen::Vector2d errors_at(const ParametricModel& model, const Vector& point, const FrequencyResponse& samples,
                          const FitSettings& settings) {
  const PhModel there = model.at(point);
  const Grid alone;
  check_structure(
      {GridMatrix(alone, there.J), GridMatrix(alone, there.R), there.G, there.P, there.S, there.N});
  FrequencyResponse modelled{model.form, samples.hertz, response(state_space(there), samples.hertz),
                             samples.z0, std::nullopt};
  modelled = samples_as(modelled, {}, samples.parameter, samples.z0);
  const Matrix squares = (modelled.values - samples.values).cwiseAbs2().transpose();
  if (!squares.allFinite()) throw NumericalError("the model's response is not finite");
  return {std::sqrt(squares.mean()),
          std::sqrt(squares.cwiseProduct(squared_error_weights(samples, settings)).sum())};
}

void explain_family(ParametricResult& result, const FamilyEvidence& evidence, const FitSettings& settings,
                    const Vector& known, const Vector& left_out) {
  Index worst = 0, worst_left_out = 0;
  const double missed = known.maxCoeff(&worst), missed_left_out = left_out.maxCoeff(&worst_left_out);
  const double error = result.metrics.weighted_error = std::max(missed, missed_left_out);
  const bool at_floor = error <= 2.0 * evidence.start_error;
  const double target = settings.target_error.value_or(at_floor ? noisy_family_target : usual_family_target);
  const auto miss = [&](std::string diagnosis, std::string message) {
    result.status = Status::inaccurate;
    result.diagnosis = std::move(diagnosis);
    result.message = std::move(message);
  };
  const std::string shortfall =
      fmt::format("error {:.2e} at device '{}' is above {:.2e}", missed, result.devices[worst].name, target);
  result.status = Status::ok;
  if (error <= target) {
    if (evidence.roles.left_out.empty())
      miss("too-sparse",
           "too sparse: no device can be left out, so nothing is known of the error between them");
  } else if (evidence.out_of_time) {
    miss("time-limit",
         fmt::format("stopped at the time limit with error {:.2e}, above {:.2e}", error, target));
  } else if (missed <= target) {
    miss("too-sparse",
         fmt::format("too sparse: the devices are fitted to {:.2e}, but '{}' is missed by {:.2e} when "
                     "left out, above {:.2e}; add devices between them",
                     missed, result.devices[worst_left_out].name, missed_left_out, target));
  } else if (evidence.wanted_states &&
             (!at_floor || result.model->order() >= settings.order.value_or(settings.max_order) - 1)) {
    miss("order-limit", fmt::format("{}; more than {} states are needed", shortfall, result.model->order()));
  } else if (at_floor || evidence.start_error > target) {
    miss("noisy",
         fmt::format("{}; device '{}' on its own is fitted only to {:.2e}, so see the ordinary cases",
                     shortfall, result.devices[evidence.roles.fitted.front()].name, evidence.start_error));
  } else {
    miss("not-smooth",
         fmt::format("not smooth: {}; the devices change abruptly, lie too far apart, or differ in "
                     "something besides these parameters",
                     shortfall));
  }
}

}  // namespace

ParametricResult judge_family(ParametricModel model, const FamilyEvidence& evidence,
                              const FamilyMembers& members, const Band& band, const FitSettings& settings,
                              const Communicator& ranks) {
  const Index count = members.points.cols();
  // A device without a role has never been fitted, so the final model has not seen it either.
  std::vector<const ParametricModel*> unaware(count, &model);
  for (const Index device : evidence.roles.fitted) unaware[device] = nullptr;
  for (const Index device : evidence.roles.left_out) unaware[device] = &evidence.before_left_out;

  Matrix errors = Matrix::Zero(4, count);
  std::string fault;
  for (Index device = 0; device < count && fault.empty(); ++device) {
    if (!members.responses[device]) continue;
    const FrequencyResponse samples =
        samples_as(*members.responses[device], band, members.parameter, members.z0);
    try {
      const Vector point = members.points.col(device);
      errors.col(device).head(2) = errors_at(model, point, samples, settings);
      if (unaware[device] == &model) {
        errors.col(device).tail(2) = errors.col(device).head(2);
      } else if (unaware[device]) {
        errors.col(device).tail(2) = errors_at(*unaware[device], point, samples, settings);
      }
    } catch (const std::exception& error) {
      fault = fmt::format("at device '{}': {}", members.names[device], error.what());
    }
  }
  fault = first_text(ranks, fault);
  if (!fault.empty()) throw NumericalError(fault);
  ranks.sum_in_place(doubles_of(errors));

  ParametricResult result;
  double unseen = 0.0;
  for (Index device = 0; device < count; ++device) {
    result.devices.push_back({members.names[device], members.points.col(device), errors(0, device),
                              unaware[device] ? errors(2, device) : not_a_number});
    unseen += unaware[device] ? 1.0 : 0.0;
  }
  result.metrics.rms_error = std::sqrt(errors.row(0).cwiseAbs2().mean());
  result.metrics.worst_rms_error = errors.row(0).maxCoeff();
  if (unseen > 0.0) {
    result.metrics.left_out_error = errors.row(2).norm() / std::sqrt(unseen);
    result.metrics.worst_left_out_error = errors.row(2).maxCoeff();
  }
  result.model = std::move(model);
  result.parameter = members.parameter;
  result.z0 = members.z0;
  result.f_min_hz = members.f_min_hz;
  result.f_max_hz = members.f_max_hz;
  explain_family(result, evidence, settings, errors.row(1), errors.row(3));
  return result;
}

}  // namespace phstudy
