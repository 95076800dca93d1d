#include "identify/verification/verification.hpp"

#include <numeric>

#include "identify/samples/small_responses.hpp"
#include "model/transfer_function.hpp"

namespace phstudy {
namespace {

constexpr Index preview_samples = 300, preview_entries = 16, margin_points = 200;

double nonreciprocity(const SampleTable& table, const ComplexMatrix& values) {
  const Index m = table.ports;
  double skew = 0.0;
  for (Index j = 0; j < m; ++j) {
    for (Index i = 0; i < j; ++i) skew += 2.0 * (values.col(i + m * j) - values.col(j + m * i)).squaredNorm();
  }
  const double size = table.ranks.sum(values.squaredNorm());
  return size > 0.0 ? std::sqrt(table.ranks.sum(skew) / size) : 0.0;
}

/// The first entry and the strongest others.
Indices previewed_entries(const SampleTable& table) {
  Vector strength = table.values.colwise().squaredNorm();
  table.ranks.sum_in_place(doubles_of(strength));
  Indices entries(strength.size());
  std::iota(entries.begin(), entries.end(), 0);
  std::stable_sort(entries.begin() + 1, entries.end(),
                   [&](Index a, Index b) { return strength[a] > strength[b]; });
  entries.resize(std::min(preview_entries, strength.size()));
  std::ranges::sort(entries);
  return entries;
}

/// Goes through the device's samples, below, in and above the band, and fills in the errors and the preview.
class SampleComparison {
 public:
  SampleComparison(FitResult& result, const BandData& data, const DeviceSamples& device)
      : result_(result), entries_(previewed_entries(data.table)) {
    const Index N = device.hertz.size(), m = data.table.ports;
    Indices in_band = evenly_spread(preview_samples / 2, data.table.samples());
    for (Index& k : in_band) k += device.below.samples();
    const Index overall = data.table.samples() == N ? preview_samples : preview_samples / 2;
    std::ranges::set_union(evenly_spread(overall, N), overall == preview_samples ? Indices() : in_band,
                           std::back_inserter(shown_));
    result.error_by_sample.resize(N);
    result.preview.hertz = device.hertz(shown_);
    result.preview.data = result.preview.model =
        ComplexMatrix::Zero(std::ssize(entries_), std::ssize(shown_));
    for (const Index entry : entries_)
      result.preview.entries.push_back({static_cast<int>(entry % m), static_cast<int>(entry / m)});
  }

  /// Returns each sample's largest error.
  Vector add(const SampleTable& table, const ComplexMatrix& model) {
    Matrix errors = Matrix::Zero(model.rows(), 2);
    for (Index entry = 0; entry < model.cols(); ++entry) {
      const Vector squares = (model.col(entry) - table.values.col(entry)).cwiseAbs2();
      errors.col(0) += squares / static_cast<double>(model.cols());
      errors.col(1) = errors.col(1).cwiseMax(squares);
    }
    errors = table.collect(errors).cwiseSqrt();
    result_.error_by_sample.segment(first_, table.samples()) = errors.col(0);
    for (Index row = 0; row < model.rows(); ++row) {
      const auto place = std::ranges::lower_bound(shown_, first_ + table.held[row]);
      if (place == shown_.end() || *place != first_ + table.held[row]) continue;
      result_.preview.data.col(place - shown_.begin()) = table.values(row, entries_).transpose();
      result_.preview.model.col(place - shown_.begin()) = model(row, entries_).transpose();
    }
    first_ += table.samples();
    return errors.col(1);
  }

 private:
  FitResult& result_;
  Indices entries_, shown_;
  Index first_ = 0;
};

/// Whether the transposed system, which rounds differently, gives the same values. Where it does not, neither
/// would a user's own evaluation.
bool evaluates_alike(const Realized& realized, const BandData& data, const ComplexMatrix& values) {
  const GridStateSpace system = state_space(realized.model);
  GridStateSpace transposed{GridMatrix(system.A.grid(), system.order(), system.order()), system.C.transpose(),
                            system.B.transpose(), system.D.transpose()};
  add(1.0, system.A, system.A.all(), Op::transposed, 0.0, transposed.A);
  ComplexMatrix other = TransferFunction(std::move(transposed)).at(data.omega_unit * data.table.held_omega());
  for (Index row = 0; row < other.rows(); ++row)
    other.row(row) = sample_at(other, row, system.ports()).transpose().reshaped().transpose();
  convert_rows(other, realized.form, data.parameter, data.z0);
  const auto norm = [&](const ComplexMatrix& rows) {
    return std::sqrt(data.table.ranks.sum(rows.squaredNorm()));
  };
  return norm(other - values) <= 0.02 * norm(values - data.table.values) + 1e-9 * norm(data.table.values);
}

void add_worst_miss(Metrics& metrics, const BandData& data, const ComplexMatrix& residual) {
  const RelativeMiss miss = worst_relative_miss(data, residual);
  if (std::isnan(miss.error)) return;
  metrics.worst_relative_error = miss.error;
  metrics.worst_error_db = 20.0 * std::log10(std::max(std::abs(miss.model_over_data), rounding_unit));
  metrics.worst_error_degrees = std::arg(miss.model_over_data) * 360.0 / two_pi;
  metrics.worst_error_row = static_cast<double>(miss.row + 1);
  metrics.worst_error_column = static_cast<double>(miss.column + 1);
  metrics.worst_error_hz = data.table.omega[miss.sample] * data.omega_unit / two_pi;
}

/// The margin over and beyond the band, on logarithmic steps and at the samples' own.
void add_margin_curve(FitResult& result, const TransferFunction& function, const BandData& data,
                      const Vector& reference, double tolerance) {
  const Vector in_band = data.omega_unit * data.table.omega;
  const double low = 1e-2 * in_band[in_band[0] > 0.0 ? 0 : 1], high = 1e2 * in_band.maxCoeff();
  Vector omega(margin_points / 2 + std::min(margin_points / 2, in_band.size()));
  omega << Eigen::ArrayXd::LinSpaced(margin_points / 2, std::log(low), std::log(high)).exp(),
      in_band(evenly_spread(margin_points / 2, in_band.size()));
  std::sort(omega.begin(), omega.end());

  const Indices mine = dealt_to(data.table.ranks, omega.size());
  ComplexMatrix values = function.at(omega(mine), tolerance);
  convert_rows(values, result.form, Parameter::S, reference);
  result.margin = Vector::Zero(omega.size());
  for (Index row = 0; row < values.rows(); ++row) {
    result.margin[mine[row]] = 1.0 - largest_singular_value(sample_at(values, row, data.table.ports));
  }
  data.table.ranks.sum_in_place(doubles_of(result.margin));
  result.margin_hertz = omega / two_pi;
  result.metrics.passivity_margin = result.margin.minCoeff();
}

}  // namespace

std::optional<Verified> verified_if_faithful(CaseContext& context, Identified identified,
                                             const BandData& data, const DeviceSamples& device) {
  const CaseContext::Stage stage(context, &StageSeconds::verification);
  Realized& realized = identified.realized;
  check_structure(realized.model);
  const TransferFunction function(state_space(realized.model));
  // So far below the model's error that no reported digit changes.
  const double tolerance = std::clamp(1e-5 * identified.expected_error, 1e-12, 1e-9);
  const auto model_at = [&](const Vector& omega) {
    ComplexMatrix values = function.at(omega, tolerance);
    convert_rows(values, realized.form, data.parameter, data.z0);
    return values;
  };

  FitResult result;
  result.method = identified.method;
  result.form = realized.form;
  result.poles = function.poles();
  result.spectral_zeros = std::move(realized.zeros.zeros);
  result.zero_directions = std::move(realized.zeros.directions);
  result.singular_values = std::move(identified.singular_values);
  add_margin_curve(result, function, data, realized.reference, tolerance);

  const SampleTable& table = data.table;
  SampleComparison comparison(result, data, device);
  const Vector largest_below = comparison.add(device.below, model_at(device.below.held_omega()));
  ComplexMatrix values = model_at(data.omega_unit * table.held_omega());
  const double weighted_error = data.weighted_error(values);
  if (!(weighted_error <= 1.05 * identified.expected_error + 1e-8)) return std::nullopt;
  // Rounding can show where the way to the data's parameter inverts a matrix, or the error is tiny.
  const bool is_delicate =
      realized.form != data.parameter && (data.parameter != Parameter::S || weighted_error < 1e-6);
  if (is_delicate && !evaluates_alike(realized, data, values)) return std::nullopt;
  const Vector largest = comparison.add(table, values);
  const Vector largest_above = comparison.add(device.above, model_at(device.above.held_omega()));
  table.ranks.sum_in_place(doubles_of(result.preview.data));
  table.ranks.sum_in_place(doubles_of(result.preview.model));

  Metrics& metrics = result.metrics;
  metrics.rms_error = data.rms_error(values);
  metrics.max_error = largest.maxCoeff();
  metrics.weighted_error = weighted_error;
  metrics.dc_error = largest[0];
  metrics.rms_error_holdout = identified.rms_error_holdout;
  metrics.rms_error_before_enforcement = std::isnan(identified.rms_error_before_enforcement)
                                             ? metrics.rms_error
                                             : identified.rms_error_before_enforcement;
  metrics.data_nonreciprocity = nonreciprocity(table, table.values);
  metrics.model_nonreciprocity = nonreciprocity(table, values);
  if (const Index outside = largest_below.size() + largest_above.size(); outside > 0) {
    const double squares = result.error_by_sample.head(largest_below.size()).squaredNorm() +
                           result.error_by_sample.tail(largest_above.size()).squaredNorm();
    metrics.rms_error_outside = std::sqrt(squares / static_cast<double>(outside));
    metrics.max_error_outside = (Vector(outside) << largest_below, largest_above).finished().maxCoeff();
  }

  if (const auto dc = given_dc_value(context.settings(), data))
    metrics.dc_value_error =
        (sample_at(model_at(Vector::Zero(1)), 0, table.ports) - *dc).cwiseAbs().maxCoeff();

  values = table.values - values;
  add_worst_miss(metrics, data, values);
  return Verified{std::move(result), std::move(realized.model), folded_residual(table, values, data.weights)};
}

}  // namespace phstudy
