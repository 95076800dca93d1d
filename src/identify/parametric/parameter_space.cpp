#include "identify/parametric/parameter_space.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

namespace phstudy {
namespace {

constexpr Index most_devices_per_parameter = 40;
/// One device in this many is left out.
constexpr Index left_out_stride = 6;
/// Scaled points closer than this are the same.
constexpr double same_point = 1e-9;

std::vector<double> distinct_values(const Vector& values) {
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  const double gap = same_point * (sorted.back() - sorted.front());
  sorted.erase(std::unique(sorted.begin(), sorted.end(), [&](double a, double b) { return b - a <= gap; }),
               sorted.end());
  return sorted;
}

/// How far the scaled values are from evenly spaced ones.
double unevenness(const std::vector<double>& values, const ParameterAxis& axis) {
  double sum = 0.0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double even = 2.0 * static_cast<double>(k) / static_cast<double>(values.size() - 1) - 1.0;
    sum += std::abs(axis.scaled(values[k]) - even);
  }
  return sum;
}

/// Up to `count` of `candidates`, each as far as can be from `anchor` and from those before it.
Indices farthest_apart(const Matrix& points, const Indices& candidates, Index anchor, Index count) {
  const Matrix places = points(Eigen::all, candidates);
  Vector distance = (places.colwise() - points.col(anchor)).colwise().norm();
  Indices chosen;
  for (Index farthest = 0; std::ssize(chosen) < count && distance.maxCoeff(&farthest) > same_point;) {
    chosen.push_back(candidates[farthest]);
    distance = distance.cwiseMin((places.colwise() - places.col(farthest)).colwise().norm().transpose());
  }
  return chosen;
}

std::vector<ParameterAxis> axes_through(const Matrix& points, const std::vector<std::string>& names) {
  std::vector<ParameterAxis> axes;
  for (Index k = 0; k < points.rows(); ++k) {
    const ParameterAxis linear{names[k], points.row(k).minCoeff(), points.row(k).maxCoeff(), false};
    if (!(linear.high - linear.low > 1e-12 * std::abs(linear.high))) {
      throw std::invalid_argument(
          fmt::format("parameter '{}' never varies: it is {:g} in every device", linear.name, linear.low));
    }
    if (!std::isfinite(2.0 * (linear.high - linear.low)))
      throw std::invalid_argument(fmt::format("the range of parameter '{}' is too wide", linear.name));
    const ParameterAxis logarithmic{linear.name, linear.low, linear.high, true};
    const std::vector<double> values = distinct_values(points.row(k));
    // Whoever chose values in equal ratios expects the device to change evenly over them.
    const bool in_ratios = linear.low > 0.0 && linear.high >= 2.0 * linear.low &&
                           unevenness(values, logarithmic) < 0.5 * unevenness(values, linear);
    axes.push_back(in_ratios ? logarithmic : linear);
  }
  return axes;
}

void require_independent(const Matrix& points, const std::vector<ParameterAxis>& axes) {
  if (points.cols() <= points.rows()) {
    throw std::invalid_argument(fmt::format("{} parameters need at least {} devices, and there are {}",
                                            points.rows(), points.rows() + 1, points.cols()));
  }
  const Matrix centred = points.colwise() - points.rowwise().mean();
  const SymmetricEigen spread = symmetric_eigen(product(centred, Op::plain, centred, Op::transposed));
  if (spread.values[0] > 1e-10 * spread.values.maxCoeff()) return;
  std::vector<std::string> tied;
  for (Index k = 0; k < points.rows(); ++k) {
    if (std::abs(spread.vectors(k, 0)) > 1e-3) tied.push_back("'" + axes[k].name + "'");
  }
  throw std::invalid_argument(fmt::format(
      "the parameters {} vary only together, so their effects cannot be told apart; leave one out",
      fmt::join(tied, " and ")));
}

}  // namespace

Matrix ParameterSpace::scaled_points() const {
  Matrix scaled = points;
  for (Index k = 0; k < scaled.rows(); ++k) {
    for (double& value : scaled.row(k)) value = axes[k].scaled(value);
  }
  return scaled;
}

bool ParameterSpace::scales_differ(std::size_t axis) const {
  const double low = axes[axis].low, ratio = axes[axis].high / low;
  return low > 0.0 && ratio >= 1.3 && std::isfinite(ratio) &&
         distinct_values(points.row(static_cast<Index>(axis))).size() > 2;
}

ParameterSpace space_of(Matrix points, const std::vector<std::string>& names) {
  ParameterSpace space{axes_through(points, names), std::move(points)};
  require_independent(space.scaled_points(), space.axes);
  return space;
}

std::vector<Degrees> terms_up_to(int degree, const Matrix& points) {
  const auto total = [](const Degrees& term) { return std::accumulate(term.begin(), term.end(), 0); };
  std::vector<Degrees> terms(1);
  for (Index axis = 0; axis < points.rows(); ++axis) {
    const Index values = std::ssize(distinct_values(points.row(axis)));
    std::vector<Degrees> longer;
    for (const Degrees& term : terms) {
      for (int own = 0; own < values && total(term) + own <= degree; ++own)
        longer.emplace_back(term).push_back(own);
    }
    terms = std::move(longer);
  }
  std::ranges::stable_sort(terms, {}, total);
  return terms;
}

DeviceRoles assign_roles(const Matrix& points) {
  const Vector radius = points.colwise().norm();
  Indices outwards(points.cols());
  std::iota(outwards.begin(), outwards.end(), 0);
  const auto sort_outwards = [&] {
    std::ranges::stable_sort(outwards, {}, [&](Index k) { return radius[k]; });
  };
  sort_outwards();
  const Index centre = outwards.front(), most = most_devices_per_parameter * points.rows();
  Indices places = farthest_apart(points, outwards, centre, most - 1);
  places.insert(places.begin(), centre);
  if (points.cols() > most) outwards = places;
  sort_outwards();
  std::ranges::stable_sort(places, {}, [&](Index k) { return radius[k]; });

  // Inner ones, since the model is meant for the space between its devices.
  Indices chosen;
  if (const Index count = std::ssize(places); count >= points.rows() + 2) {
    places.resize(count / 2);
    chosen = farthest_apart(points, places, centre, std::max<Index>(1, count / left_out_stride));
    if (chosen.empty()) chosen = {centre};
  }
  DeviceRoles roles;
  for (const Index device : outwards) {
    // A second measurement at the same point would give the first away.
    const bool is_left_out = std::ranges::any_of(
        chosen, [&](Index other) { return (points.col(other) - points.col(device)).norm() <= same_point; });
    (is_left_out ? roles.left_out : roles.fitted).push_back(device);
  }
  return roles;
}

}  // namespace phstudy
