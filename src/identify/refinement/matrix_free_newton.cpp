#include "identify/refinement/matrix_free_newton.hpp"

#include <utility>

namespace phstudy {
namespace {

PartialFractions squared(PartialFractions fractions) {
  std::ranges::fill(fractions.power, 2);
  return fractions;
}

}  // namespace

GridMatrix MatrixFreeNewton::gram(const PartialFractions& rows, const PartialFractions& columns) const {
  const PoleMoments& moments = fit_.basis().moments;
  return gram_matrix(fit_.problem().grid(), {rows, moments}, {columns, moments}, fit_.groups()[0],
                     Part::whole);
}

MatrixFreeNewton::MatrixFreeNewton(const LinearFit& fit, const Candidate& candidate)
    : fit_(fit),
      model_(candidate.model),
      cuts_(candidate.cuts),
      cost_(candidate.cost(fit.ridge())),
      pole_fractions_(squared(mode_fractions(model_.layout, model_.B))),
      output_fractions_(mode_fractions(model_.layout, model_.C)),
      linear_by_pole_(gram(fit.basis().fractions, pole_fractions_)),
      pole_by_pole_(gram(pole_fractions_, pole_fractions_)),
      output_by_output_(gram(output_fractions_, output_fractions_)),
      output_by_pole_(gram(output_fractions_, squared(output_fractions_))) {
  const Index m = model_.ports(), n = model_.order();
  const CutColumns columns(cuts_, m);
  linear_factor_ =
      fit.factorise(0, columns,
                    fraction_values(fit.basis().fractions, model_.poles, columns.omega, columns.V))
          .U;

  ComplexMatrix descent(model_.poles.size(), m + 1);
  correlate_descent(fit.problem(), candidate, model_.poles, 1, [&](Index k, const ComplexMatrix& F) {
    descent.row(k).head(m) = model_.C.col(k).adjoint().lazyProduct(F);
  });
  correlate_descent(fit.problem(), candidate, model_.poles, 2, [&](Index k, const ComplexMatrix& F) {
    descent(k, m) =
        model_.C.col(k).dot(F.lazyProduct(model_.B.col(k).conjugate())) - ridge_push(fit, model_, k);
  });
  descent_ = model_.layout.split(descent);

  // About half of a pole's own curvature survives the elimination of its c.
  pole_stiffness_ = 0.5 * pole_by_pole_.diagonal().cwiseAbs();
  pole_metric_.resize(n);
  for (Index row = 0; row < n; ++row) {
    const Index k = model_.layout.item_at(row);
    pole_stiffness_[row] *= model_.C.col(k).squaredNorm();
    pole_metric_[row] = 1.0 / std::pow(model_.poles[k].real(), 2);
  }
}

Matrix MatrixFreeNewton::apply_hessian(const Matrix& change) const {
  // dH = sum of c db^T / (s - p) + dp c b^T / (s - p)^2, less its projection Y on the linear fractions. Its
  // inner products with the derivatives by p come from the fractions of H, and those by b from the fractions
  // of H^T.
  const PairLayout& layout = model_.layout;
  const Index m = model_.ports(), n = model_.order();
  const ComplexMatrix joined = layout.join(change);
  const auto dp = joined.col(m).asDiagonal();
  const PartialFractions turned = mode_fractions(layout, joined.leftCols(m).transpose());
  const Matrix C = layout.split(model_.C.transpose()), dp_C = layout.split(dp * model_.C.transpose());

  Matrix Y =
      gram(fit_.basis().fractions, turned).times(Op::plain, C) + linear_by_pole_.times(Op::plain, dp_C);
  Y = solve_upper(linear_factor_, Op::plain, solve_upper(linear_factor_, Op::transposed, Y));

  const Matrix by_output = gram(pole_fractions_, turned).times(Op::plain, C) +
                           pole_by_pole_.times(Op::plain, dp_C) - linear_by_pole_.times(Op::transposed, Y);
  const ModalModel projection{layout, model_.poles, layout.join(Y).transpose(), model_.B, Y.bottomRows(m)};
  Matrix result(n, m + 1);
  result << output_by_output_.times(Op::plain, change.leftCols(m)) +
                output_by_pole_.times(Op::plain, layout.split(dp * model_.B.transpose())) -
                gram(output_fractions_, linear_fractions(projection))
                    .times(Op::plain, fit_.coefficients(projection)),
      layout.split(layout.join(by_output).cwiseProduct(model_.C.adjoint()).rowwise().sum());
  return result;
}

std::optional<LocalModel::Step> MatrixFreeNewton::step(double damping) const {
  const Index m = model_.ports(), n = model_.order();
  const Communicator& ranks = fit_.problem().table.ranks;
  Matrix penalty = Matrix::Constant(n, m + 1, damping);
  penalty.col(m) = damping * pole_metric_;
  // The preconditioner solves for B as if C were fixed, and for each pole alone.
  GridMatrix U = output_by_output_;
  U.add_to_diagonal(penalty.col(0) + 1e-13 * U.diagonal().cwiseAbs());
  if (!cholesky(U)) return std::nullopt;
  const auto precondition = [&](Matrix r) {
    r.leftCols(m) = solve_upper(U, Op::plain, solve_upper(U, Op::transposed, r.leftCols(m)));
    r.col(m).array() /= (pole_stiffness_ + penalty.col(m)).array();
    return r;
  };

  Matrix change = Matrix::Zero(n, m + 1), rest = descent_, direction = precondition(rest);
  double size = rest.cwiseProduct(direction).sum(), gain = 0.0;
  constexpr int most_iterations = 50;
  for (int iteration = 1; iteration <= most_iterations; ++iteration) {
    const Matrix image = apply_hessian(direction) + penalty.cwiseProduct(direction);
    const double length = size / direction.cwiseProduct(image).sum();
    if (ranks.any(!(length > 0.0))) break;
    change += length * direction;
    rest -= length * image;
    gain += 0.5 * length * size;
    // Stop once as many iterations again would remove little of what the step leaves.
    if (ranks.any(iteration * 0.5 * length * size < 0.02 * std::max(cost_ - gain, 1e-3 * cost_))) break;
    const Matrix preconditioned = precondition(rest);
    const double previous = std::exchange(size, rest.cwiseProduct(preconditioned).sum());
    direction = preconditioned + (size / previous) * direction;
  }
  const ComplexMatrix joined = model_.layout.join(change);
  return Step{moved(model_, joined.col(m), joined.leftCols(m).transpose()), cuts_,
              gain + 0.5 * change.cwiseAbs2().cwiseProduct(penalty).sum()};
}

}  // namespace phstudy
