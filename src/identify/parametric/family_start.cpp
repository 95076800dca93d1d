#include "identify/parametric/family_start.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "parallel/agreement.hpp"

namespace phstudy {
namespace {

/// How many times the central device's states another must need to take its place.
constexpr double start_order_ratio = 1.25;

/// The geometric mean over the band of each port's impedance.
Vector typical_port_ohms(const FrequencyResponse& samples) {
  Vector ohms = samples.z0;
  for (Index port = 0; samples.parameter != Parameter::S && port < ohms.size(); ++port) {
    const Eigen::ArrayXd sizes = samples.values.row(port * (ohms.size() + 1)).cwiseAbs();
    const auto count = static_cast<double>((sizes > 0.0).count());
    const double sign = samples.parameter == Parameter::Z ? 1.0 : -1.0;
    if (count > 0.0) ohms[port] = std::exp(sign * (sizes > 0.0).select(sizes, 1.0).log().sum() / count);
  }
  return ohms;
}

/// The first of `fitted`, and for each end of each range the device there that is otherwise the most central.
Indices start_candidates(const Matrix& points, const Indices& fitted) {
  Indices candidates{fitted.front()};
  for (Index axis = 0; axis < points.rows(); ++axis) {
    for (const double end : {-2.0, 2.0}) {
      const Vector beyond = end * Vector::Unit(points.rows(), axis);
      const Index nearest =
          std::ranges::min(fitted, {}, [&](Index k) { return (points.col(k) - beyond).norm(); });
      if (std::ranges::count(candidates, nearest) == 0) candidates.push_back(nearest);
    }
  }
  return candidates;
}

/// Few states serve best: those that follow one device's noise are of no use to the others.
FamilyStart start_from(const FrequencyResponse& samples, const FamilyMembers& members,
                       const FitSettings& settings, double aim, const FitContext& context) {
  FitSettings own;
  own.method = Method::robust;
  own.order = settings.order;
  own.max_order = settings.max_order;
  own.target_error = 0.5 * aim;
  if (samples.parameter == Parameter::S) own.form = settings.form;
  own.weighting = settings.weighting;
  own.weights = settings.weights;
  own.seed = settings.seed;
  FitContext alone;
  alone.should_stop = context.should_stop;
  FitResult result = fit(samples, own, {}, alone);
  if (!result.model) throw NumericalError(result.message);
  const double error = result.metrics.weighted_error, allowed = std::max(1.1 * error, *own.target_error);
  // The error does not rise evenly as states go, so a near miss does not end the search.
  for (Index order = result.model->order() * 4 / 5; !settings.order && order > 0; order = order * 4 / 5) {
    own.order = order;
    FitResult smaller = fit(samples, own, {}, alone);
    if (!(smaller.metrics.weighted_error <= 2.0 * allowed)) break;
    if (smaller.metrics.weighted_error <= allowed) result = std::move(smaller);
  }
  FamilyUnits units{two_pi * members.f_max_hz, typical_port_ohms(samples), result.form};
  const bool may_change_form = samples.parameter == Parameter::S && settings.form == Form::automatic;
  ScaledFamily family = constant_family(*result.model, members.points.rows(), units, may_change_form);
  return {0, std::move(family), std::move(units), error};
}

/// Gives every rank the `start` of the one rank that has it.
void share_start(FamilyStart& start, const FamilyMembers& members, const Communicator& ranks) {
  const bool mine = members.responses[start.device] != nullptr;
  const Index m = members.z0.size();
  const auto size = static_cast<Index>(ranks.max(static_cast<double>(start.family.size())));
  const bool is_Y = ranks.any(start.units.form == Parameter::Y);
  if (!mine) {
    start.family = {m, Vector(size), {Degrees(members.points.rows(), 0)}, Matrix(size * size, 1)};
    start.units = {two_pi * members.f_max_hz, Vector(m), is_Y ? Parameter::Y : Parameter::Z};
  }
  const auto holder = static_cast<int>(ranks.max(mine ? ranks.rank() : 0));
  ranks.broadcast(doubles_of(start.family.scale), holder);
  ranks.broadcast(doubles_of(start.family.coefficients), holder);
  ranks.broadcast(doubles_of(start.units.ohms), holder);
  start.error = ranks.max(start.error);
}

}  // namespace

FamilyStart choose_start(const FamilyMembers& members, const Matrix& scaled_points, const Indices& fitted,
                         const Band& band, const FitSettings& settings, double aim,
                         const FitContext& context) {
  const Communicator& ranks = context.ranks;
  const Indices candidates = start_candidates(scaled_points, fitted);
  std::vector<FamilyStart> starts(candidates.size());
  // Their states and ports; 0 without a model.
  Vector sizes = Vector::Zero(std::ssize(candidates));
  std::string fault;
  bool interrupted = false;
  for (Index k = 0; k < sizes.size() && !interrupted; ++k) {
    const FrequencyResponse* device = members.responses[candidates[k]];
    if (!device) continue;
    try {
      starts[k] = start_from(samples_as(*device, band, members.parameter, members.z0), members, settings, aim,
                             context);
      sizes[k] = static_cast<double>(starts[k].family.size());
    } catch (const Interrupted&) {
      interrupted = true;
    } catch (const std::exception& error) {
      fault = fmt::format("device '{}' has no model to start from: {}", members.names[candidates[k]],
                          error.what());
    }
  }
  if (ranks.any(interrupted)) throw Interrupted();
  ranks.sum_in_place(doubles_of(sizes));
  sizes[0] *= start_order_ratio;
  Index chosen = 0;
  if (sizes.maxCoeff(&chosen) == 0.0) throw NumericalError(first_text(ranks, fault));
  FamilyStart start = std::move(starts[chosen]);
  start.device = candidates[chosen];
  share_start(start, members, ranks);
  return start;
}

}  // namespace phstudy
