#include "identify/loewner/loewner.hpp"

#include <random>

namespace phstudy {
namespace {

/// Orthonormal directions for one sample: some columns of a reflector that depends on the seed and the
/// sample.
Matrix sample_directions(Index ports, Index count, Index turn, std::uint64_t seed, Index sample) {
  if (count == ports) return Matrix::Identity(ports, ports);
  std::mt19937_64 engine(seed * 1000003 + static_cast<std::uint64_t>(sample));
  Vector normal(ports);
  for (double& entry : normal) entry = std::ldexp(static_cast<double>(engine() >> 11), -52) - 1.0;
  normal.normalize();
  Matrix directions(ports, count);
  for (Index j = 0; j < count; ++j) {
    const Index port = (turn * count + j) % ports;
    directions.col(j) = Vector::Unit(ports, port) - 2.0 * normal[port] * normal;
  }
  return directions;
}

Matrix real_columns(const PairLayout& layout, const ComplexMatrix& columns) {
  return 2.0 * layout.split(columns.adjoint()).transpose();
}

}  // namespace

Vector quadrature_scales(const SampleTable& table, const LoewnerSampling& sampling) {
  const Indices& taken = sampling.samples;
  const double share = static_cast<double>(sampling.directions) / static_cast<double>(table.ports);
  Vector scales = Vector::Zero(table.samples());
  for (std::size_t k = 0; k < taken.size(); ++k) {
    // Each side takes every other sample, so one stands for the span between its two neighbours.
    const double span =
        table.omega[taken[std::min(k + 1, taken.size() - 1)]] - table.omega[taken[k > 0 ? k - 1 : 0]];
    scales[taken[k]] = std::sqrt(span / (two_pi * share));
  }
  return scales;
}

TangentialData tangential_data(const SampleTable& table, const LoewnerSampling& sampling, Side side) {
  Indices samples;
  for (std::size_t k = side == Side::left ? 0 : 1; k < sampling.samples.size(); k += 2) {
    samples.push_back(sampling.samples[k]);
  }
  // A sample at DC is its own conjugate, and real conditions stand last.
  const bool has_dc = !samples.empty() && table.omega[samples.front()] == 0.0;
  if (has_dc) std::rotate(samples.begin(), samples.begin() + 1, samples.end());
  const Index m = table.ports, each = sampling.directions, count = std::ssize(samples) * each;
  const Index singles = has_dc ? each : 0;
  TangentialData data{{count - singles, singles},
                      ComplexVector(count),
                      ComplexMatrix(m, count),
                      ComplexMatrix::Zero(m, count)};

  for (Index k = 0; k < std::ssize(samples); ++k) {
    const double omega = table.omega[samples[k]];
    const double scale = sampling.scales.size() > 0 ? sampling.scales[samples[k]] : 1.0;
    const ComplexMatrix directions = scale * sample_directions(m, each, k, sampling.seed, samples[k]);
    data.points.segment(k * each, each).setConstant(Complex(0.0, omega));
    data.directions.middleCols(k * each, each) = directions;
    const std::optional<Index> row = table.row_of(samples[k]);
    if (!row) continue;
    ComplexMatrix value = sample_at(table.values, *row, m);
    if (omega == 0.0) value.imag().setZero();
    data.values.middleCols(k * each, each) =
        complex_product(value, side == Side::left ? Op::transposed : Op::plain, directions);
  }
  table.ranks.sum_in_place(doubles_of(data.values));
  return data;
}

LoewnerMatrices loewner_matrices(const Grid& grid, TangentialData left, TangentialData right) {
  for (TangentialData* data : {&left, &right}) {
    for (Index k = 0; k < data->layout.items(); ++k) {
      const double unitary = data->layout.is_pair(k) ? std::sqrt(0.5) : 0.5;
      data->directions.col(k) *= unitary;
      data->values.col(k) *= unitary;
    }
  }
  const GridMatrix zeros(grid, left.layout.size(), right.layout.size());
  LoewnerMatrices result{zeros,
                         zeros,
                         real_columns(left.layout, left.directions),
                         real_columns(left.layout, left.values),
                         real_columns(right.layout, right.directions),
                         real_columns(right.layout, right.values)};
  const HeldProducts lw(zeros, left.layout, left.directions, right.layout, right.values);
  const HeldProducts vr(zeros, left.layout, left.values, right.layout, right.directions);
  for_each_block(result.L, left.layout, right.layout, Part::whole,
                 [&](Index i, Index j, const PairBlock& block) {
                   const Complex mu = left.points[lw.row_items[i]], lambda = right.points[lw.column_items[j]];
                   const Complex direct = 1.0 / (lambda - mu), conjugate = 1.0 / (std::conj(lambda) - mu);
                   block.add({(lw.direct(i, j) - vr.direct(i, j)) * direct,
                              (lw.conjugate(i, j) - vr.conjugate(i, j)) * conjugate});
                   block.moved(result.L.local(), result.L_sigma.local())
                       .add({(lambda * lw.direct(i, j) - mu * vr.direct(i, j)) * direct,
                             (std::conj(lambda) * lw.conjugate(i, j) - mu * vr.conjugate(i, j)) * conjugate});
                 });
  return result;
}

LoewnerPencil::LoewnerPencil(const Grid& grid, const SampleTable& table, const LoewnerSampling& sampling)
    : LoewnerPencil(grid, tangential_data(table, sampling, Side::left),
                    tangential_data(table, sampling, Side::right)) {}

LoewnerPencil::LoewnerPencil(const Grid& grid, const TangentialData& left, const TangentialData& right)
    : matrices_(loewner_matrices(grid, left, right)), svd_(svd(std::move(matrices_.L))) {
  // Constant data gives a Loewner matrix of pure rounding, which no relative cut would remove.
  const double span = std::max(left.points.imag().maxCoeff() - right.points.imag().minCoeff(),
                               right.points.imag().maxCoeff() - left.points.imag().minCoeff());
  rounding_level_ =
      100.0 * rounding_unit * matrices_.right_values.norm() * matrices_.left_directions.norm() / span;
}

Index LoewnerPencil::rank(double tolerance) const {
  return (svd_.values.array() > std::max(tolerance * svd_.values[0], rounding_level_)).count();
}

Matrix LoewnerPencil::estimate_feedthrough(Index order) const {
  // V = O B + L D, where the observability matrix O spans the range of the Loewner matrix.
  const GridMatrix range = part_of(svd_.U, {0, 0, svd_.U.rows(), order});
  const auto outside_range = [&](const Matrix& columns) -> Matrix {
    return columns.transpose() - range.times(Op::plain, range.times(Op::transposed, columns.transpose()));
  };
  Matrix D = least_squares(outside_range(matrices_.left_directions), outside_range(matrices_.left_values));
  range.grid().ranks().broadcast(doubles_of(D));
  return D;
}

GridStateSpace LoewnerPencil::realise(Index order, const Matrix& D) const {
  // Scaling both bases by Sigma^-1/2 turns the projected Loewner matrix into I.
  GridMatrix Y = part_of(svd_.U, {0, 0, svd_.U.rows(), order});
  GridMatrix Xt = part_of(svd_.Vt, {0, 0, order, svd_.Vt.columns()});
  const Vector scale = svd_.values.head(order).cwiseSqrt().cwiseInverse();
  Y.for_each([&](Index, Index j, double& entry) { entry *= scale[j]; });
  Xt.for_each([&](Index i, Index, double& entry) { entry *= scale[i]; });

  const Matrix LD = product(matrices_.left_directions, Op::transposed, D);
  const Matrix DR = product(D, Op::plain, matrices_.right_directions);
  GridMatrix shifted = matrices_.L_sigma;
  shifted.add_outer(-1.0, LD, matrices_.right_directions.transpose());
  return {product(product(Y, Op::transposed, shifted), Op::plain, Xt, Op::transposed),
          Y.times(Op::transposed, matrices_.left_values.transpose() - LD),
          Xt.times(Op::plain, (DR - matrices_.right_values).transpose()).transpose(), D};
}

}  // namespace phstudy
