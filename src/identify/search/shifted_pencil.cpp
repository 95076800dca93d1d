#include "identify/search/shifted_pencil.hpp"

#include "identify/loewner/pencil_cache.hpp"
#include "identify/residues/candidate.hpp"

namespace phstudy {
namespace {

/// A projection and a least-squares fit leave about this many times the error of the dropped states alone.
constexpr double error_over_dropped = 8.0;

LoewnerSampling hankel_sampling(const ScatteringProblem& problem, Index size, double shift) {
  const SampleTable& table = problem.table;
  const Index available = std::ssize(problem.fitted_samples(table.samples()));
  const Index directions = std::clamp<Index>((size + available - 1) / available, 1, table.ports);
  LoewnerSampling sampling{problem.fitted_samples(std::max<Index>(2, size / directions)), directions,
                           problem.context.settings().seed};
  const Vector weights = table.collect(Vector(problem.error_weights.rowwise().mean()));
  // The shift multiplies each state by its distance from x, which the last factor takes out again.
  sampling.scales = quadrature_scales(table, sampling).array() *
                    (weights.array() / (table.omega.array().square() + shift * shift)).sqrt().sqrt();
  return sampling;
}

}  // namespace

Index ShiftedPencil::largest_size(const ScatteringProblem& problem) {
  return problem.ports() * std::ssize(problem.fitted_samples(problem.table.samples()));
}

// The median frequency leaves the poles at both ends of a sweep over many decades equally well resolved.
ShiftedPencil::ShiftedPencil(const ScatteringProblem& problem, Index size)
    : ports_(problem.ports()), shift_(problem.table.omega[problem.table.samples() / 2]) {
  const LoewnerSampling sampling = hankel_sampling(problem, size, shift_);
  LoewnerMatrices matrices =
      loewner_matrices(problem.grid(), tangential_data(problem.table, sampling, Side::left),
                       tangential_data(problem.table, sampling, Side::right));
  directions_ = sampling.directions;
  L_ = std::move(matrices.L);
  shifted_ = std::move(matrices.L_sigma);
  shifted_.local() -= shift_ * L_.local();
  left_values_ = matrices.left_values.transpose();
  PencilCache* const cache = problem.context.pencils();
  right_ = cache != nullptr ? cache->decompose(shifted_) : right_singular(shifted_);
  forecast(resolved_singular_value);
}

void ShiftedPencil::resolve_small_values() {
  Svd accurate = svd(shifted_);
  right_ = {std::move(accurate.values), {}};
  accurate_V_.emplace(shifted_.grid(), accurate.Vt.columns(), accurate.Vt.rows());
  add(1.0, accurate.Vt, accurate.Vt.all(), Op::transposed, 0.0, *accurate_V_);
  projected_L_ = {};
  // The left vectors are formed from the right ones, which costs the last few digits.
  forecast(1e-12);
}

void ShiftedPencil::forecast(double resolved) {
  const Vector& values = right_.values;
  rank_ = std::min(this->size(), (values.array() > std::max(resolved * values[0], 1e-100)).count());
  // A state shapes the response at about m / n of the samples, and the error is a mean over m^2 entries.
  expected_errors_ = Vector::Zero(values.size() + 1);
  double dropped = 0.0;
  for (Index order = values.size() - 1; order >= 0; --order) {
    if (order < rank_) dropped += values[order] * values[order];
    expected_errors_[order] =
        error_over_dropped * std::sqrt(dropped / static_cast<double>((order + ports_) * ports_));
  }
}

Index ShiftedPencil::order_above(double noise) const {
  // The RMS singular value of noise alone is noise m / sqrt(2 directions), and few are above four times that.
  const double cut = noise * static_cast<double>(ports_) * std::sqrt(8.0 / static_cast<double>(directions_));
  return std::min(rank_, (right_.values.array() > cut).count());
}

void ShiftedPencil::project(Index order) {
  const Vector& values = right_.values;
  projected_L_ = {};
  GridMatrix X =
      accurate_V_ ? part_of(*accurate_V_, {0, 0, accurate_V_->rows(), order}) : right_.vectors(order);
  X.for_each([&](Index, Index j, double& entry) { entry /= std::sqrt(values[j]); });
  GridMatrix Y = product(shifted_, Op::plain, X);
  Y.for_each([&](Index, Index j, double& entry) { entry /= values[j]; });
  X = product(L_, Op::plain, X);
  projected_L_ = product(Y, Op::transposed, X);
  projected_values_ = Y.times(Op::transposed, left_values_);
}

ModalModel ShiftedPencil::modes(Index order) {
  if (order == 0) return stable_model({}, ports_);
  // With some to spare, since the next order tried is seldom far above.
  if (order > projected_L_.rows()) project(std::min(rank_, order + order / 10));
  std::vector<Mode> modes =
      input_modes(part_of(projected_L_, {0, 0, order, order}), projected_values_.topRows(order));
  for (Mode& mode : modes) {
    // Of a pair, the pole with Im > 0 belongs to the conjugate eigenvalue.
    const Complex theta = std::conj(mode.pole);
    mode.pole = std::abs(theta) > 1e-100 ? shift_ + 1.0 / theta : Complex(-1e100);
    mode.b = mode.b.conjugate();
  }
  return stable_model(std::move(modes), ports_);
}

}  // namespace phstudy
