#include "identify/residues/scattering_problem.hpp"

namespace phstudy {
namespace {

/// The size of Z or Y that maps to a matched port. The largest keeps S nearly linear in the data, as a
/// uniform error needs; the middle one keeps the small values apart from a short, as a relative error needs.
/// A many-port's largest value is one resonance, beside which all else would be a short on the edge of
/// passivity.
double immittance_unit(const SampleTable& table, bool is_relative) {
  const Vector sizes = table.collect(Vector(table.values.rowwise().norm()));
  const double largest = sizes.maxCoeff(), smallest = (sizes.array() > 0.0).select(sizes, largest).minCoeff();
  if (largest == 0.0) return 1.0;
  return is_relative ? std::sqrt(largest) * std::sqrt(smallest) : largest / static_cast<double>(table.ports);
}

/// Lowers the singular values to just under 1, where a value that must be matched is not strictly passive.
Matrix strictly_passive(const Matrix& S) {
  constexpr double level = 1.0 - 2e-7;
  const SymmetricEigen squares = symmetric_eigen(product(S, Op::transposed, S));
  const Vector shrink = level * squares.values.cwiseMax(level * level).cwiseSqrt().cwiseInverse();
  return product(product(S, Op::plain, squares.vectors) * shrink.asDiagonal(), Op::plain, squares.vectors,
                 Op::transposed);
}

/// From the largest singular value of a few samples, under the least weight of each.
double distance_from_passive(const ScatteringProblem& problem) {
  const SampleTable& table = problem.table;
  const Indices samples = evenly_spread(32, table.samples());
  double squares = 0.0;
  ComplexMatrix work;
  for (const Index sample : samples) {
    const std::optional<Index> row = table.row_of(sample);
    if (!row) continue;
    const ComplexMatrix value = sample_at(table.values, *row, table.ports);
    if (!is_norm_below(value, 1.0, work))
      squares +=
          problem.error_weights.row(*row).minCoeff() * std::pow(largest_singular_value(value) - 1.0, 2);
  }
  return std::sqrt(table.ranks.sum(squares) / static_cast<double>(std::ssize(samples) * table.values.cols()));
}

}  // namespace

void ScatteringProblem::leave_out(const Indices& samples) {
  emphasis = Vector::Ones(table.samples());
  emphasis(samples).setZero();
  if (dc_value) emphasis[0] = dc_emphasis * static_cast<double>(table.samples());
  fit_weights = Vector(emphasis(table.held)).asDiagonal() * error_weights;
  energy = table.ranks.sum(weighted_squares(table.values, fit_weights).sum());
}

Vector ScatteringProblem::error_squares(const ComplexMatrix& residual) const {
  if (stretches.cols() == 0) return weighted_squares(residual, error_weights);
  Vector squares(residual.rows());
  for (Index row = 0; row < squares.size(); ++row) {
    const ComplexMatrix stretch = sample_at(stretches, row, ports());
    squares[row] = complex_product(stretch, Op::plain,
                                   complex_product(sample_at(residual, row, ports()), Op::plain, stretch))
                       .squaredNorm();
  }
  return squares.cwiseProduct(error_weights.col(0));
}

Indices ScatteringProblem::fitted_samples(Index count) const {
  Indices fitted, spread_out;
  for (Index k = 0; k < table.samples(); ++k) {
    if (emphasis[k] > 0.0) fitted.push_back(k);
  }
  for (const Index k : evenly_spread(count, std::ssize(fitted))) spread_out.push_back(fitted[k]);
  return spread_out;
}

ScatteringProblem ScatteringProblem::thinned(Index count) const {
  const Indices kept = fitted_samples(count);
  // The kept samples are dealt out afresh, since a regular stride could leave them all on one rank.
  ComplexMatrix values = ComplexMatrix::Zero(std::ssize(kept), table.values.cols());
  Matrix weights = Matrix::Zero(values.rows(), error_weights.cols());
  for (Index k = 0; k < values.rows(); ++k) {
    const std::optional<Index> row = table.row_of(kept[k]);
    if (!row) continue;
    values.row(k) = table.values.row(*row);
    weights.row(k) = error_weights.row(*row);
  }
  table.ranks.sum_in_place(doubles_of(values));
  table.ranks.sum_in_place(doubles_of(weights));
  const Indices held = dealt_to(table.ranks, values.rows());
  ScatteringProblem thin{context,
                         {table.ranks, ports(), table.omega(kept), held, values(held, Eigen::all)},
                         reference,
                         weights(held, Eigen::all),
                         {},
                         {},
                         typical_weight,
                         spread,
                         0.0,
                         feedthrough,
                         dc_value,
                         anchor,
                         anchor_gain};
  thin.target = target;
  thin.ample_error = ample_error;
  thin.highest_aim = highest_aim;
  thin.least_error = least_error;
  thin.leave_out({});
  return thin;
}

ScatteringProblem scattering_problem(CaseContext& context, const BandData& data,
                                     const ErrorMeasure& measure) {
  ScatteringProblem problem{context, data.table, data.z0, measure.weights, {}, {}, 1.0, 0.0, 0.0, {}, {}};
  SampleTable& table = problem.table;
  const Index m = table.ports;
  if (data.parameter != Parameter::S) {
    const double unit = immittance_unit(table, measure.is_relative);
    problem.reference.setConstant(data.parameter == Parameter::Z ? unit : 1.0 / unit);
    if (m > 1) problem.stretches.resize(table.values.rows(), m * m);
    // With x = value / unit:  d value = unit (x + I) dS (x + I) / 2.
    for (Index row = 0; row < table.values.rows(); ++row) {
      const ComplexMatrix shifted = sample_at(table.values, row, m) / unit + ComplexMatrix::Identity(m, m);
      // The stretch is at least 1 for passive data, and active data must not lose its weight.
      const double stretch = std::max(1.0, shifted.squaredNorm() / static_cast<double>(m));
      problem.error_weights(row, 0) *= std::pow(0.5 * unit * stretch, 2);
      const double mean_square = shifted.squaredNorm() / static_cast<double>(m);
      if (m > 1)
        problem.stretches.row(row) =
            (mean_square > 0.5 ? ComplexMatrix(shifted / std::sqrt(stretch)) : ComplexMatrix::Identity(m, m))
                .reshaped()
                .transpose();
    }
    // Only active data can make x + I singular, and no passive model comes near such a sample.
    convert_rows(table.values, data.parameter, Parameter::S, problem.reference);
    for (Index row = 0; row < table.values.rows(); ++row) {
      if (!table.values.row(row).allFinite()) table.values.row(row).setZero();
    }
  }
  const auto count = static_cast<double>(table.samples() * problem.error_weights.cols());
  problem.typical_weight = std::sqrt(table.ranks.sum(problem.error_weights.sum()) / count);
  Vector mean = table.values.real().colwise().sum() / static_cast<double>(table.samples());
  table.ranks.sum_in_place(doubles_of(mean));
  double squares = 0.0;
  for (Index entry = 0; entry < m * m; ++entry) {
    squares += (table.values.col(entry).array() - mean[entry])
                   .abs2()
                   .matrix()
                   .dot(problem.error_weights.col(problem.weighs_entries() ? entry : 0));
  }
  problem.spread = std::sqrt(table.ranks.sum(squares) / static_cast<double>(table.samples() * m * m));
  if (data.feedthrough) {
    const Matrix D = convert(*data.feedthrough, data.parameter, Parameter::S, problem.reference).real();
    if (D.allFinite()) problem.feedthrough = strictly_passive(D);
  }
  if ((context.settings().exact_dc || !context.settings().dc_value.empty()) && table.omega[0] == 0.0) {
    Matrix dc = Matrix::Zero(m, m);
    if (table.row_of(0)) {
      dc = strictly_passive(sample_at(table.values, 0, m).real());
      table.values.row(0) = dc.reshaped().transpose();
    }
    table.ranks.sum_in_place(doubles_of(dc));
    problem.dc_value = dc;
  }
  // A feedthrough at the edge of passivity has to give way to the margin.
  const bool keeps_feedthrough =
      problem.feedthrough && largest_singular_value(ComplexMatrix(*problem.feedthrough)) < 0.999;
  problem.anchor =
      problem.dc_value.value_or(keeps_feedthrough ? *problem.feedthrough : Matrix(Matrix::Zero(m, m)));
  problem.anchor_gain = largest_singular_value(ComplexMatrix(problem.anchor));
  problem.target = measure.target;
  problem.ample_error = measure.ample_error;
  problem.least_error = distance_from_passive(problem);
  problem.leave_out({});
  if (data.parameter == Parameter::S) {
    const double size =
        std::sqrt(table.ranks.sum(weighted_squares(table.values, problem.error_weights).sum()) /
                  static_cast<double>(table.samples() * m * m));
    problem.spread = std::max(problem.spread, 0.05 * size);
  }
  return problem;
}

}  // namespace phstudy
