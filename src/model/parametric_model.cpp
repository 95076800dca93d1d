#include "model/parametric_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace phstudy {
namespace {

constexpr int highest_stored_degree = 64;

double legendre(int degree, double x) {
  double before = 0.0, value = 1.0;
  for (int k = 0; k < degree; ++k) {
    const double next = ((2 * k + 1) * x * value - k * before) / (k + 1);
    before = value;
    value = next;
  }
  return value;
}

Matrix weighted_sum_of(const std::vector<Matrix>& matrices, const Vector& weights) {
  Matrix sum = Matrix::Zero(matrices.front().rows(), matrices.front().cols());
  for (Index k = 0; k < weights.size(); ++k) sum += weights[k] * matrices[k];
  return sum;
}

}  // namespace

double ParameterAxis::scaled(double value) const {
  if (!logarithmic) return 2.0 * (value - low) / (high - low) - 1.0;
  return 2.0 * std::log(std::max(value / low, least_share)) / std::log(high / low) - 1.0;
}

Vector legendre_products(const std::vector<Degrees>& terms, const Vector& scaled) {
  Vector products = Vector::Ones(std::ssize(terms));
  for (Index k = 0; k < products.size(); ++k) {
    for (Index axis = 0; axis < scaled.size(); ++axis) products[k] *= legendre(terms[k][axis], scaled[axis]);
  }
  return products;
}

int ParametricModel::degree() const {
  int highest = 0;
  for (const Degrees& term : terms) highest = std::max(highest, std::accumulate(term.begin(), term.end(), 0));
  return highest;
}

PhModel ParametricModel::at(const Vector& point) const {
  if (point.size() != std::ssize(axes)) {
    throw std::invalid_argument(fmt::format("the model needs a value for each of its {} parameters, not {}",
                                            axes.size(), point.size()));
  }
  Vector scaled(point.size());
  for (Index k = 0; k < point.size(); ++k) {
    if (!std::isfinite(point[k])) throw std::invalid_argument(axes[k].name + " must be a finite number");
    scaled[k] = axes[k].scaled(point[k]);
  }
  const Vector weights = legendre_products(terms, scaled);
  const Matrix lossless = weighted_sum_of(K, weights);
  const Matrix W = upper_gram(weighted_sum_of(L, weights).transpose()).selfadjointView<Eigen::Upper>();
  if (!std::isfinite(lossless.squaredNorm() + W.squaredNorm()))
    throw std::invalid_argument("the model's matrices overflow: " + range_warning(point));

  const Index n = order(), m = ports;
  return {.J = -lossless.topLeftCorner(n, n),
          .R = W.topLeftCorner(n, n),
          .Q = Matrix::Identity(n, n),
          .G = -lossless.topRightCorner(n, m),
          .P = W.topRightCorner(n, m),
          .S = W.bottomRightCorner(m, m),
          .N = lossless.bottomRightCorner(m, m)};
}

std::string ParametricModel::range_warning(const Vector& point) const {
  constexpr double rounding = 1e-9;
  std::string warning;
  for (Index k = 0; k < std::min(point.size(), std::ssize(axes)); ++k) {
    const ParameterAxis& axis = axes[k];
    if (std::abs(axis.scaled(point[k])) <= 1.0 + rounding) continue;
    warning += fmt::format("{}{} = {:g} is outside the fitted range, {:g} to {:g}",
                           warning.empty() ? "" : "; ", axis.name, point[k], axis.low, axis.high);
  }
  return warning;
}

void validate(const ParametricModel& model) {
  const auto require = [](bool holds, const char* fault) {
    if (!holds) throw std::invalid_argument(fault);
  };
  require(model.form != Parameter::S, "the form must be Z or Y");
  require(!model.axes.empty(), "there are no parameters");
  for (const ParameterAxis& axis : model.axes) {
    require(
        axis.low < axis.high && std::isfinite(axis.high - axis.low) && (!axis.logarithmic || axis.low > 0.0),
        "a parameter's range is empty or not finite");
  }
  require(
      !model.terms.empty() && model.K.size() == model.terms.size() && model.L.size() == model.terms.size(),
      "each term needs one K and one L");
  const Index size = model.K.front().rows();
  require(model.ports > 0 && model.ports <= size, "the port count does not fit the matrices");
  for (std::size_t k = 0; k < model.terms.size(); ++k) {
    const Matrix &K = model.K[k], &L = model.L[k];
    require(
        model.terms[k].size() == model.axes.size() &&
            std::ranges::all_of(model.terms[k], [](int d) { return d >= 0 && d <= highest_stored_degree; }),
        "each term needs a degree from 0 to 64 in each parameter");
    require(K.rows() == size && K.cols() == size && L.rows() == size && L.cols() == model.L.front().cols(),
            "the shapes of the matrices do not agree");
    require(K.allFinite() && L.allFinite(), "the matrices are not finite");
    require(K == -K.transpose(), "K is not skew-symmetric");
  }
}

}  // namespace phstudy
