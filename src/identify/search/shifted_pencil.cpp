#include "identify/search/shifted_pencil.hpp"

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
                           problem.context.settings().seed, Vector::Zero(table.samples())};
  const Vector weights = table.collect(Vector(problem.error_weights.rowwise().mean()));
  const Indices& taken = sampling.samples;
  const double share = static_cast<double>(directions) / static_cast<double>(table.ports);
  for (std::size_t k = 0; k < taken.size(); ++k) {
    // Each side takes every other sample, so one stands for the span between its two neighbours.
    const double span =
        table.omega[taken[std::min(k + 1, taken.size() - 1)]] - table.omega[taken[k > 0 ? k - 1 : 0]];
    const double distance = std::hypot(table.omega[taken[k]], shift);
    sampling.scales[taken[k]] = std::sqrt(std::sqrt(weights[taken[k]]) * span / (two_pi * share * distance));
  }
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
  L_ = std::move(matrices.L);
  shifted_ = std::move(matrices.L_sigma);
  shifted_.local() -= shift_ * L_.local();
  left_values_ = matrices.left_values.transpose();
  right_ = right_singular(shifted_);

  const Vector& values = right_.values;
  rank_ = std::min(this->size(),
                   (values.array() > std::max(resolved_singular_value * values[0], 1e-100)).count());
  // A state shapes the response at about m / n of the samples, and the error is a mean over m^2 entries.
  expected_errors_ = Vector::Zero(values.size() + 1);
  double dropped = 0.0;
  for (Index order = values.size() - 1; order >= 0; --order) {
    if (order < rank_) dropped += values[order] * values[order];
    expected_errors_[order] =
        error_over_dropped * std::sqrt(dropped / static_cast<double>((order + ports_) * ports_));
  }
}

void ShiftedPencil::project(Index order) {
  const Vector& values = right_.values;
  GridMatrix X = part_of(right_.V, {0, 0, right_.V.rows(), order});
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
