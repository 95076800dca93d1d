#include "identify/parametric/family_search.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "identify/parametric/blurred_data.hpp"

namespace phstudy {
namespace {

/// In S. A device that the model misses by less has its resonances within reach of a descent.
constexpr double within_reach = 0.2;
/// While devices join, the fit need only be close enough to predict the next ones.
constexpr double close_enough = 0.005;
/// More states or terms are kept if they leave no more than this share of the error.
constexpr double worthwhile_share = 0.85;
/// They are not tried for an error within this factor of the goal.
constexpr double goal_slack = 1.3;

double root_mean_square(const Vector& errors) {
  return errors.size() == 0 ? 0.0 : errors.norm() / std::sqrt(static_cast<double>(errors.size()));
}

class FamilySearch {
 public:
  FamilySearch(ScaledFamily start, const DeviceRoles& roles, const Grid& grid,
               const FamilySearchSettings& settings)
      : roles_(roles), grid_(grid), settings_(settings), engine_(settings.seed), now_{std::move(start)} {}

  void gather_devices(const FamilyData& guide) {
    data_ = &guide;
    active_ = {roles_.fitted.front()};
    const double goal = std::max(close_enough, 1.5 * settings_.goal);
    settle(goal, 0.2);
    Indices waiting(roles_.fitted.begin() + 1, roles_.fitted.end());
    while (!waiting.empty() && !ended_) {
      admit_nearest(waiting);
      if (now_.degree == 0) raise_degree();
      const Stage admitted = now_;
      take_in(goal);
      if (now_.error > 2.0 * goal) {
        const Stage direct = std::exchange(now_, admitted);
        approach_blurred();
        take_in(goal);
        if (direct.error < now_.error) now_ = direct;
      }
      grow(2.0 * goal, 0.1, false);
    }
    active_ = roles_.fitted;
  }

  /// Whether degree 1 already comes near the goal.
  [[nodiscard]] bool is_linear() const { return now_.degree <= 1 && now_.error <= 10.0 * settings_.goal; }

  /// The error of the terms up to degree 1 alone, with the devices where `guide` puts them.
  double linear_error(const FamilyData& guide) {
    data_ = &guide;
    ScaledFamily linear = now_.family;
    linear.set_terms(terms_up_to(1, guide.points));
    return descend_on(linear, active_, 0.0, 0.1, 10);
  }

  FoundFamily refine(const FamilyData& data) {
    data_ = &data;
    while (settings_.degree && raise_degree()) settle(settings_.goal, 0.2);
    settle(settings_.goal, 0.4);
    grow(settings_.goal, 0.15, true);
    ScaledFamily before = now_.family;
    active_.insert(active_.end(), roles_.left_out.begin(), roles_.left_out.end());
    const double fitted_before = std::max(now_.error, settings_.goal);
    settle(0.7 * settings_.goal, 0.05);
    // They may show a bend that the others did not.
    grow(2.0 * fitted_before, 0.15, false);
    return {std::move(now_.family), std::move(before), wanted_states_};
  }

 private:
  struct Stage {
    ScaledFamily family;
    int degree = 0;
    /// The RMS over the active devices.
    double error = infinity;
  };

  [[nodiscard]] Vector errors_on(const Indices& devices) const {
    return device_errors(now_.family, *data_, devices, grid_.ranks());
  }

  double descend_on(ScaledFamily& family, const Indices& devices, double goal, double least_gain, int steps) {
    const auto should_end = [&](double error) {
      return ended_ = ended_ || settings_.should_end(family.order(), error);
    };
    return descend(family, *data_, devices, grid_, {goal, least_gain, steps, settings_.goal, should_end},
                   engine_());
  }

  void settle(double goal, double least_gain) {
    now_.error = descend_on(now_.family, active_, goal, least_gain, 40);
  }

  void take_in(double goal) {
    // A low degree can be bent into fitting, but slowly, and then predicts badly.
    if (has_devices_for_next_degree()) {
      now_.error = descend_on(now_.family, active_, goal, 0.1, 4);
      if (now_.error > goal) raise_degree();
    }
    settle(goal, 0.1);
  }

  void approach_blurred() {
    const FamilyData* sharp = data_;
    for (const double blur : {0.1, 0.03, 0.01, 0.003}) {
      if (!errors_on(active_).allFinite()) return;
      const FamilyData blurred = blurred_data(*sharp, active_, now_.family, blur);
      data_ = &blurred;
      descend_on(now_.family, active_, 0.1 * root_mean_square(errors_on(active_)), 0.1, 12);
      data_ = sharp;
    }
  }

  /// Those that lie near and are predicted well: at least a few, and at most about as many as there are.
  void admit_nearest(Indices& waiting) {
    const Vector errors = errors_on(waiting);
    // Once a sharp resonance is missed at all, the error does not tell by how much.
    Vector remoteness = errors;
    const Matrix known = data_->points(Eigen::all, active_);
    for (Index k = 0; k < errors.size(); ++k)
      remoteness[k] *= 0.01 + (known.colwise() - data_->points.col(waiting[k])).colwise().norm().minCoeff();
    Indices ranking(waiting.size());
    std::iota(ranking.begin(), ranking.end(), 0);
    std::ranges::stable_sort(ranking, {}, [&](Index k) { return remoteness[k]; });
    const Index present = std::ssize(active_),
                reachable = (errors.array() < within_reach + now_.error).count();
    const Index count = std::clamp(reachable, (present + 3) / 4, 2 * present + data_->points.rows());
    Indices rest;
    for (Index k = 0; k < errors.size(); ++k) (k < count ? active_ : rest).push_back(waiting[ranking[k]]);
    waiting = std::move(rest);
  }

  [[nodiscard]] bool has_devices_for_next_degree() const {
    return 3 * terms_up_to(now_.degree + 1, data_->points).size() <= 2 * active_.size();
  }

  /// False if the settings or the devices allow no more terms.
  bool raise_degree() {
    if (now_.degree >= settings_.degree.value_or(settings_.most_degree)) return false;
    if (!settings_.degree && now_.degree > 0 && now_.family.terms.size() >= active_.size()) return false;
    std::vector<Degrees> terms = terms_up_to(now_.degree + 1, data_->points);
    if (terms.size() == now_.family.terms.size()) return false;
    now_.family.set_terms(std::move(terms));
    ++now_.degree;
    return true;
  }

  [[nodiscard]] Index worst_device(double& error) const {
    Index place = 0;
    error = errors_on(active_).maxCoeff(&place);
    return active_[place];
  }

  /// Whether the worst device is missed about as much when it has all the states to itself.
  bool lacks_states() {
    double error = 0.0;
    const Index device = worst_device(error);
    const ScaledFamily& family = now_.family;
    ScaledFamily alone{
        family.ports, family.scale, {family.terms.front()}, family.at(data_->points.col(device)).reshaped()};
    constexpr double share = 0.4;
    return descend_on(alone, {device}, share * error, 0.2, 8) > share * error;
  }

  /// One resonance where the worst device is missed most, and for many ports more above the band.
  bool add_states() {
    ScaledFamily& family = now_.family;
    const Index pairs = std::min((family.ports + 1) / 2, (settings_.most_order - family.order()) / 2);
    wanted_states_ = pairs <= 0;
    if (wanted_states_) return false;
    double error = 0.0, omega = 0.0;
    if (const Index device = worst_device(error); data_->holds(device) && std::isfinite(error)) {
      const DeviceTarget& target = data_->targets[device];
      const DeviceTerm term(target, family.at(data_->points.col(device)), family.scale, family.ports);
      omega = std::max(term.worst_omega(), target.omega[1]);
    }
    omega = grid_.ranks().max(omega);
    if (omega == 0.0) return false;
    for (Index k = 0; k < pairs; ++k) family.add_resonance(k == 0 ? 1.1 * omega : 1.3, 0.2, engine_);
    return true;
  }

  [[nodiscard]] double score(bool with_left_out) const {
    const double left_out = with_left_out ? root_mean_square(errors_on(roles_.left_out)) : 0.0;
    return std::max(now_.error, left_out);
  }

  /// Adds terms or states, whichever seems to lack, until neither pays.
  void grow(double goal, double least_gain, bool with_left_out) {
    double best = score(with_left_out);
    while (best > goal_slack * goal && !ended_) {
      const Stage before = now_;
      // States do nothing for the space between devices that are fitted well.
      const bool misfit = now_.error > std::max(goal_slack * goal, 0.5 * best);
      const bool states_first = misfit && lacks_states();
      bool paid = false;
      for (const int attempt : {0, 1, 2}) {
        // A dependence that is even or odd gains from every second degree only.
        const bool grown = attempt == 2 ? best > 5.0 * goal && raise_degree() && raise_degree()
                           : (attempt == 0) == states_first ? misfit && add_states()
                                                            : raise_degree();
        if (!grown) {
          now_ = before;
          continue;
        }
        settle(std::min(goal, 0.7 * before.error), least_gain);
        const double reached = score(with_left_out);
        paid = reached < worthwhile_share * best;
        if (paid) {
          best = reached;
          break;
        }
        now_ = before;
      }
      if (!paid) return;
    }
  }

  const DeviceRoles& roles_;
  const Grid& grid_;
  const FamilySearchSettings& settings_;
  std::mt19937_64 engine_;
  Stage now_;
  const FamilyData* data_ = nullptr;
  Indices active_;
  bool ended_ = false, wanted_states_ = false;
};

/// Puts each parameter on the scale, linear or logarithmic, along which the models lie straighter. Returns
/// whether any changed.
bool straighten_axes(FamilySearch& search, FamilyData& guide, ParameterSpace& space) {
  bool changed = false;
  std::optional<double> least;
  for (std::size_t k = 0; k < space.axes.size(); ++k) {
    if (!space.scales_differ(k)) continue;
    if (!least) least = search.linear_error(guide);
    ParameterSpace other = space;
    other.axes[k].logarithmic = !other.axes[k].logarithmic;
    guide.points = other.scaled_points();
    if (const double error = search.linear_error(guide); error < worthwhile_share * *least) {
      least = error;
      space = std::move(other);
      changed = true;
    }
  }
  guide.points = space.scaled_points();
  return changed;
}

}  // namespace

FoundFamily search_family(const ScaledFamily& start, FamilyData data, FamilyData guide, ParameterSpace& space,
                          const DeviceRoles& roles, const Grid& grid, const FamilySearchSettings& settings) {
  std::optional<FamilySearch> search(std::in_place, start, roles, grid, settings);
  search->gather_devices(guide);
  if (!search->is_linear() && straighten_axes(*search, guide, space)) {
    data.points = guide.points;
    search.emplace(start, roles, grid, settings).gather_devices(guide);
  }
  return search->refine(data);
}

}  // namespace phstudy
