#include "identify/refinement/gauss_newton.hpp"

namespace phstudy {

GaussNewton::GaussNewton(const LinearFit& fit, const Candidate& candidate, double level, bool with_directions)
    : model_(candidate.model),
      cuts_(candidate.cuts),
      level_(level),
      fractions_(derivative_fractions(model_, with_directions)),
      columns_(cuts_, model_.ports()),
      linear_cut_fractions_(fraction_values(fit.basis().fractions, model_.poles, columns_.omega, columns_.V)),
      cut_fractions_(fraction_values(fractions_, model_.poles, columns_.omega, columns_.V)),
      outputs_(model_.C(Eigen::all, fractions_.pole)) {
  const Index size = fractions_.layout.size(), count = columns_.omega.size();
  const Matrix X = fit.coefficients(model_);
  hessian_ = GridMatrix(fit.problem().grid(), size, size);
  descent_ = shift_ = Vector::Zero(size);
  metric_ = Vector::Ones(size);
  cut_gradients_ = Matrix::Zero(size, count);
  cut_products_ = Matrix::Zero(count, count);
  excess_ = cut_values(columns_.U, product(X, Op::transposed, linear_cut_fractions_)).array() - level +
            columns_.slacks.array();

  const std::vector<Matrix> products =
      correlate(fit.problem(), candidate.residual, model_.poles, {&fit.basis().fractions, &fractions_});
  const Matrix linear_descent = products[0] + fit.prior_descent(X);
  for (std::size_t group = 0; group < fit.groups().size(); ++group)
    add_group(fit, group, linear_descent, products[1]);

  for (Index fraction = 0; fraction < fractions_.layout.items(); ++fraction) {
    if (fractions_.power[fraction] != 2) continue;
    const Index row = fractions_.layout.first_index(fraction);
    const double damping = -model_.poles[fractions_.pole[fraction]].real();
    metric_.segment(row, fractions_.layout.is_pair(fraction) ? 2 : 1).setConstant(1.0 / (damping * damping));
    const double push = ridge_push(fit, model_, fractions_.pole[fraction]);
    descent_[row] -= push;
    shift_[row] += push / damping;
  }
}

void GaussNewton::add_group(const LinearFit& fit, std::size_t index, const Matrix& linear_descent,
                            const Matrix& descent) {
  const Grid& grid = hessian_.grid();
  const OutputGroup group = fit.groups()[index];
  const PairLayout& layout = fractions_.layout;
  const FractionSet derivatives{fractions_, fit.basis().moments};
  const LinearFit::Factor factor = fit.factorise(index, columns_, linear_cut_fractions_);
  const auto outputs = outputs_.middleRows(group.first, group.count);
  const auto U = columns_.U.middleRows(group.first, group.count);

  // Project the derivative fractions off the linear ones, in the inner product that includes the cuts'
  // curvature.
  const Matrix curvature = columns_.curvature_columns(cut_fractions_);
  GridMatrix cross = gram_matrix(grid, fit.basis(), derivatives, group, Part::whole);
  cross.add_outer(1.0, columns_.curvature_columns(linear_cut_fractions_), curvature);
  solve_upper(Side::left, factor.U, Op::transposed, cross);
  GridMatrix projected = gram_matrix(grid, derivatives, derivatives, group, Part::upper);
  add_gram(1.0, GridMatrix(grid, curvature.transpose()), projected);
  const Vector unprojected = projected.diagonal().cwiseAbs();
  add_gram(-1.0, cross, projected);

  // A parameter moves c times its fraction, so the Hessian is the fractions' Gram matrix times that of the
  // c's.
  const auto C = model_.C.middleRows(group.first, group.count);
  const ComplexMatrix direct = complex_product(C, Op::transposed, C);
  const ComplexMatrix conjugate = complex_product(C, Op::transposed, C.conjugate());
  const Indices rows = layout.items_at(projected.held_rows()),
                columns = layout.items_at(projected.held_columns());
  for_each_block(projected, layout, layout, Part::upper, [&](Index i, Index j, const PairBlock& block) {
    if (rows[i] == columns[j]) block.mirror_upper();
    const PairValue value = block.value();
    const Index a = fractions_.pole[rows[i]], b = fractions_.pole[columns[j]];
    block.moved(projected.local(), hessian_.local())
        .add({value.direct * direct(a, b), value.conjugate * conjugate(a, b)});
  });
  for (Index row = 0; row < layout.size(); ++row) {
    shift_[row] += 1e-14 * unprojected[row] * outputs.col(layout.item_at(row)).squaredNorm();
  }

  const Matrix whitened =
      solve_upper(factor.U, Op::transposed, linear_descent.middleCols(group.first, group.count));
  const ComplexMatrix by_output =
      layout.join(descent.middleCols(group.first, group.count) - cross.times(Op::transposed, whitened));
  descent_ += layout.split(by_output.cwiseProduct(outputs.adjoint()).rowwise().sum());

  if (cuts_.empty()) return;
  const ComplexMatrix parts = layout.join(cut_fractions_ - cross.times(Op::transposed, factor.Z))
                                  .cwiseProduct(complex_product(outputs, Op::transposed, ComplexMatrix(U)));
  const Matrix gradients = layout.split(parts);
  for (Index j = 0; j < cut_gradients_.cols(); ++j)
    cut_gradients_.col(j) += gradients.col(2 * j) + gradients.col(2 * j + 1);
  add_cut_products(factor.Z, U, cut_products_);
  excess_ += cut_values(U, product(whitened, Op::transposed, factor.Z));
}

std::optional<GaussNewton::Step> GaussNewton::step(double damping) const {
  GridMatrix U = hessian_;
  U.add_to_diagonal(shift_ + damping * metric_);
  if (!cholesky(U)) return std::nullopt;

  Vector whitened = solve_upper(U, Op::transposed, descent_);
  Step result{{}, cuts_, 0.0};
  if (!cuts_.empty()) {
    const Matrix gradients = solve_upper(U, Op::transposed, cut_gradients_);
    Matrix K = upper_gram(gradients).selfadjointView<Eigen::Upper>();
    K += cut_products_;
    const Vector multipliers =
        solve_for_multipliers(U.grid().ranks(), K, excess_ + product(gradients, Op::transposed, whitened),
                              columns_.multipliers, level_);
    whitened -= product(gradients, Op::plain, multipliers);
    for (Index j = 0; j < multipliers.size(); ++j) result.cuts[j].multiplier = multipliers[j];
    const Vector change = multipliers - columns_.multipliers;
    result.predicted_gain = 0.5 * change.dot(product(cut_products_, Op::plain, change).col(0));
  }
  const Vector change = solve_upper(U, Op::plain, whitened);
  result.predicted_gain += 0.5 * (whitened.squaredNorm() + damping * change.cwiseAbs2().dot(metric_));
  const ComplexVector by_fraction = fractions_.layout.join(change);
  ComplexVector pole_changes(model_.poles.size());
  ComplexMatrix B_change = ComplexMatrix::Zero(model_.ports(), model_.poles.size());
  for (Index fraction = 0; fraction < by_fraction.size(); ++fraction) {
    if (fractions_.power[fraction] == 2) {
      pole_changes[fractions_.pole[fraction]] = by_fraction[fraction];
    } else {
      B_change.col(fractions_.pole[fraction]) += by_fraction[fraction] * fractions_.directions.col(fraction);
    }
  }
  result.model = moved(model_, pole_changes, B_change);
  return result;
}

}  // namespace phstudy
