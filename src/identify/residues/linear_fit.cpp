#include "identify/residues/linear_fit.hpp"

#include "linalg/nonnegative_qp.hpp"

namespace phstudy {

double peak_squares(const ModalModel& model) {
  return (model.C.colwise().squaredNorm().transpose().array() / model.poles.real().array().square()).sum() +
         model.D.squaredNorm();
}

CutColumns::CutColumns(const std::vector<Cut>& cuts, Index ports)
    : omega(std::ssize(cuts)),
      multipliers(omega.size()),
      slacks(omega.size()),
      V(ports, omega.size()),
      U(ports, 2 * omega.size()) {
  for (Index j = 0; j < omega.size(); ++j) {
    omega[j] = cuts[j].omega;
    multipliers[j] = cuts[j].multiplier;
    slacks[j] = cuts[j].slack;
    V.col(j) = cuts[j].v;
    U.col(2 * j) = cuts[j].u.real();
    U.col(2 * j + 1) = cuts[j].u.imag();
  }
}

Matrix CutColumns::curvature_columns(const Matrix& by_cut) const {
  Matrix columns(by_cut.rows(), 2 * (multipliers.array() > 0.0).count());
  for (Index j = 0, next = 0; j < omega.size(); ++j) {
    if (multipliers[j] > 0.0)
      columns.middleCols(2 * next++, 2) = std::sqrt(multipliers[j]) * by_cut.middleCols(2 * j, 2);
  }
  return columns;
}

void add_cut_products(const Matrix& Z, const MatrixView& U, Matrix& K) {
  const Matrix fractions = upper_gram(Z), outputs = upper_gram(U);
  for (Index j = 0; j < K.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      K(i, j) += fractions.block<2, 2>(2 * i, 2 * j).cwiseProduct(outputs.block<2, 2>(2 * i, 2 * j)).sum();
      K(j, i) = K(i, j);
    }
    const Index re = 2 * j, im = re + 1;
    K(j, j) += fractions(re, re) * outputs(re, re) + 2.0 * fractions(re, im) * outputs(re, im) +
               fractions(im, im) * outputs(im, im);
  }
}

Vector cut_values(const MatrixView& U, const MatrixView& Y) {
  const Vector parts = U.cwiseProduct(Y).colwise().sum();
  return parts.reshaped(2, parts.size() / 2).colwise().sum();
}

Vector solve_for_multipliers(const Communicator& ranks, const Matrix& K, const Vector& excess,
                             const Vector& start, double level) {
  Vector multipliers = start;
  if (ranks.is_root()) multipliers = nonnegative_qp(K, excess, start, 0.1 * (1.0 - level));
  ranks.broadcast(doubles_of(multipliers));
  return multipliers;
}

LinearFit::LinearFit(const ScatteringProblem& problem, const ModalModel& model, double ridge)
    : problem_(problem),
      fractions_(linear_fractions(model)),
      moments_(pole_moments(problem.table, problem.fit_weights, model.poles)),
      groups_(output_groups(problem)),
      ridge_(ridge),
      peak_metric_(Vector::Ones(fractions_.layout.size())),
      prior_(Matrix::Zero(fractions_.layout.size(), model.ports())),
      data_products_(correlate(problem, problem.table.values, model.poles, {&fractions_})[0]) {
  for (Index i = 0; i < model.order(); ++i) {
    peak_metric_[i] /= std::pow(model.poles[model.layout.item_at(i)].real(), 2);
  }
  prior_weights_ = ridge * peak_metric_;
  if (problem.feedthrough) {
    prior_weights_.tail(model.ports()).setConstant(1e4 * moments_.total.maxCoeff());
    prior_.bottomRows(model.ports()) = problem.feedthrough->transpose();
  }
  for (const OutputGroup& group : groups_)
    grams_.push_back(gram_matrix(problem.grid(), basis(), basis(), group, Part::whole));
}

Matrix LinearFit::coefficients(const ModalModel& model) const {
  Matrix X(fractions_.layout.size(), model.ports());
  X << model.layout.split(model.C.transpose()), model.D.transpose();
  return X;
}

Matrix LinearFit::prior_descent(const Matrix& X) const { return prior_weights_.asDiagonal() * (prior_ - X); }

LinearFit::Factor LinearFit::factorise(std::size_t group, const CutColumns& cuts, const Matrix& cut_fractions,
                                       double restraint) const {
  GridMatrix G = grams_[group];
  add_gram(1.0, GridMatrix(problem_.grid(), cuts.curvature_columns(cut_fractions).transpose()), G);
  G.add_to_diagonal(prior_weights_ + restraint * peak_metric_);
  Factor factor{shifted_cholesky(G), {}};
  factor.Z = solve_upper(factor.U, Op::transposed, cut_fractions);
  return factor;
}

void LinearFit::solve(ModalModel& model, std::vector<Cut>& cuts, double level, double restraint) const {
  const Index m = model.ports(), count = std::ssize(cuts);
  const CutColumns columns(cuts, m);
  const Matrix cut_fractions = fraction_values(fractions_, model.poles, columns.omega, columns.V);
  const auto forces = [&](const Vector& multipliers) -> Matrix {
    return columns.U * multipliers.transpose().replicate(2, 1).reshaped().asDiagonal();
  };
  // The true condition is |H v| <= level. Its curvature enters as multiplier |H v - level u|^2 / 2.
  Matrix X = data_products_ + prior_descent(Matrix::Zero(prior_.rows(), m));
  if (restraint > 0.0) X += (restraint * peak_metric_).asDiagonal() * coefficients(model);
  const Vector levels = level - columns.slacks.array();
  multiply(1.0, cut_fractions, Op::plain, forces(columns.multipliers.cwiseProduct(levels)), Op::transposed,
           1.0, X);

  std::vector<Factor> factors;
  Matrix K = Matrix::Zero(count, count);
  Vector excess = -levels;
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    const Factor& factor = factors.emplace_back(factorise(g, columns, cut_fractions, restraint));
    auto whitened = X.middleCols(groups_[g].first, groups_[g].count);
    const auto U = columns.U.middleRows(groups_[g].first, groups_[g].count);
    whitened = solve_upper(factor.U, Op::transposed, whitened);
    add_cut_products(factor.Z, U, K);
    excess += cut_values(U, product(whitened, Op::transposed, factor.Z));
  }
  const Vector multipliers =
      solve_for_multipliers(problem_.table.ranks, K, excess, columns.multipliers, level);
  const Matrix force = forces(multipliers);
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    auto whitened = X.middleCols(groups_[g].first, groups_[g].count);
    multiply(-1.0, factors[g].Z, Op::plain, force.middleRows(groups_[g].first, groups_[g].count),
             Op::transposed, 1.0, whitened);
    whitened = solve_upper(factors[g].U, Op::plain, whitened);
  }
  model.C = model.layout.join(X).transpose();
  model.D = X.bottomRows(m).transpose();

  const Matrix Y = product(X, Op::transposed, cut_fractions);
  for (Index j = 0; j < count; ++j) {
    Cut& cut = cuts[j];
    cut.multiplier = multipliers[j];
    cut.idle_rounds = cut.multiplier > 0.0 ? 0 : cut.idle_rounds + 1;
    if (cut.multiplier == 0.0) continue;
    cut.u.real() = Y.col(2 * j);
    cut.u.imag() = Y.col(2 * j + 1);
    cut.u.normalize();
  }
}

LinearFit::Quadratic LinearFit::along_scaling(const ModalModel& model) const {
  const Matrix X = coefficients(model);
  double curvature = ridge_ * peak_squares(model);
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    const auto part = X.middleCols(groups_[g].first, groups_[g].count);
    curvature += part.cwiseProduct(grams_[g].times(Op::plain, part)).sum();
  }
  const double explained = X.cwiseProduct(data_products_).sum();
  return {0.5 * (problem_.energy + curvature) - explained, curvature - explained, curvature};
}

}  // namespace phstudy
