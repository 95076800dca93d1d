#include "identify/samples/band_data.hpp"

#include <fmt/format.h>

namespace phstudy {
namespace {

/// An S-parameter is weighed against its own level, so that a stop band counts beside a reflection of 1.
/// The level is the largest of five neighbours, lest a null take all the weight, and at least -100 dB.
Matrix entry_weights(const SampleTable& table) {
  constexpr double lowest_level = 1e-10;
  Matrix weights(table.values.rows(), table.values.cols());
  for (Index entry = 0; entry < weights.cols(); ++entry) {
    const Vector level = table.collect(Vector(table.values.col(entry).cwiseAbs2()));
    for (Index row = 0; row < weights.rows(); ++row) {
      const Index first = std::max<Index>(0, table.held[row] - 2);
      const Index last = std::min(table.samples(), table.held[row] + 3);
      weights(row, entry) = 1.0 / std::max(lowest_level, level.segment(first, last - first).maxCoeff());
    }
  }
  return weights;
}

Matrix error_weights(const SampleTable& table, Parameter parameter, Weighting weighting) {
  if (parameter == Parameter::S) {
    return weighting == Weighting::relative ? entry_weights(table) : Matrix::Ones(table.values.rows(), 1);
  }
  Vector level = table.collect(Vector(table.values.cwiseAbs2().rowwise().mean()));
  if (level.maxCoeff() == 0.0) level.setOnes();
  if (weighting != Weighting::relative) level.setConstant(level.mean());
  // A short at DC is weighed like the smallest sample that is not zero.
  const double smallest = (level.array() > 0.0).select(level, infinity).minCoeff();
  return level(table.held).cwiseMax(smallest).cwiseInverse();
}

}  // namespace

double nearest_power_of_two(double value) {
  return value > 0.0 ? std::exp2(std::round(std::log2(value))) : 1.0;
}

Vector weighted_squares(const ComplexMatrixView& residual, const Matrix& weights) {
  Vector sums = Vector::Zero(residual.rows());
  for (Index entry = 0; entry < residual.cols(); ++entry) {
    sums += residual.col(entry).cwiseAbs2().cwiseProduct(weights.col(weights.cols() == 1 ? 0 : entry));
  }
  return sums;
}

ComplexMatrix folded_residual(const SampleTable& table, const ComplexMatrix& residual,
                              const Matrix& weights) {
  if (weights.cols() > 1) return table.collect(fold_entries(residual.cwiseProduct(weights.cwiseSqrt())));
  return table.collect(ComplexMatrix(weights.col(0).cwiseSqrt().asDiagonal() * fold_entries(residual)));
}

double BandData::weighted_error(const ComplexMatrixView& model_values) const {
  const double sum = table.ranks.sum(weighted_squares(model_values - table.values, weights).sum());
  return std::sqrt(sum / static_cast<double>(table.samples() * table.values.cols()));
}

double BandData::rms_error(const ComplexMatrixView& model_values) const {
  const double sum = table.ranks.sum((model_values - table.values).squaredNorm());
  return std::sqrt(sum / static_cast<double>(table.samples() * table.values.cols()));
}

BandData band_data(SampleTable in_band, const FrequencyResponse& device, const FitSettings& settings) {
  // Errors are sums of squares, which must neither overflow nor vanish.
  constexpr double widest = 1e100;
  const double largest =
      in_band.ranks.max(in_band.values.size() == 0 ? 0.0 : interleaved(in_band.values).cwiseAbs().maxCoeff());
  if (largest > widest || (largest > 0.0 && largest < 1.0 / widest && device.parameter != Parameter::S))
    throw std::invalid_argument(fmt::format(
        "the largest value, {:g}, is outside the range from 1e-100 to 1e100; check the unit", largest));
  Matrix weights = error_weights(in_band, device.parameter, settings.weighting);
  Vector given = Vector::Ones(in_band.samples());
  if (!settings.weights.empty()) {
    for (const WeightSpan& span : settings.weights) {
      const SampleRange range = Band{"", span.from_hz, span.to_hz}.select(in_band.omega / two_pi);
      given.segment(range.first, range.count) *= span.weight * span.weight;
    }
    if (!(given.mean() > 0.0)) throw std::invalid_argument("every sample in the band has the weight 0");
  }
  Vector held_given = given(in_band.held) / given.mean();
  weights = held_given.asDiagonal() * weights;
  const double omega_unit = nearest_power_of_two(in_band.omega.maxCoeff());
  in_band.omega /= omega_unit;
  return {std::move(in_band),    omega_unit,
          device.parameter,      device.z0,
          device.feedthrough,    std::move(weights),
          std::move(held_given), settings.target_relative_error.value_or(1.0)};
}

BandData with_dc_sample(BandData data, const Matrix& value) {
  SampleTable& table = data.table;
  if (table.omega[0] > 0.0) {
    // The rank of the lowest sample takes the new one, with the same weights.
    Indices rows = dealt_to({}, table.values.rows());
    if (table.row_of(0)) rows.insert(rows.begin(), 0);
    table.values = table.values(rows, Eigen::all).eval();
    data.weights = data.weights(rows, Eigen::all).eval();
    data.given_weights = data.given_weights(rows).eval();
    for (Index& sample : table.held) ++sample;
    if (rows.size() > table.held.size()) table.held.insert(table.held.begin(), 0);
    table.omega = (Vector(table.samples() + 1) << 0.0, table.omega).finished();
  }
  if (table.row_of(0)) table.values.row(0) = value.reshaped().transpose();
  return data;
}

std::optional<Matrix> given_dc_value(const FitSettings& settings, const BandData& data) {
  if (settings.dc_value.empty()) return std::nullopt;
  const Index m = data.table.ports;
  if (std::ssize(settings.dc_value) != m * m) {
    throw std::invalid_argument(
        fmt::format("dc_value has {0} entries, and a {1}-port needs {2}, as {1} rows of {1}",
                    settings.dc_value.size(), m, m * m));
  }
  const Matrix value = Matrix::Map(settings.dc_value.data(), m, m).transpose();
  // Values typed with six digits may overstep by this much.
  constexpr double rounding = 1e-5;
  const bool is_passive =
      value.allFinite() &&
      (data.parameter == Parameter::S
           ? largest_singular_value(ComplexMatrix(value)) <= 1.0 + rounding
           : symmetric_eigen(value + value.transpose()).values[0] >= -rounding * value.norm());
  if (!is_passive) {
    throw std::invalid_argument(
        fmt::format("dc_value is not passive as {}, the data's own parameter, so no passive model has it",
                    name_of(data.parameter)));
  }
  return value;
}

}  // namespace phstudy
