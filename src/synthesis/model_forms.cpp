#include "synthesis/model_forms.hpp"

#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

StateSpace with_balanced_states(StateSpace system) {
  if (system.order() == 0) return system;
  const int n = fortran::narrow(system.order());
  Vector scale(n);
  int first = 0, last = 0, info = 0;
  fortran::dgebal_("S", n, system.A.data(), n, first, last, scale.data(), info);
  fortran::require_success(info, "dgebal");
  system.B.array().colwise() /= scale.array();
  system.C.array().rowwise() *= scale.transpose().array();
  return system;
}

/// Solves equation k of M for its unknown k and substitutes it in the others, so that this input and output
/// change places.
void exchange_input_and_output(ExtendedMatrix& M, Index k) {
  const long double pivot = M(k, k);
  if (!(pivot > 0.0L)) throw NumericalError("the model is not passive at infinite frequency");
  M.col(k) /= pivot;
  for (Index column = 0; column < M.cols(); ++column) {
    if (column == k) continue;
    const long double factor = M(k, column);
    M.col(column) -= factor * M.col(k);
    M(k, column) = -factor / pivot;
  }
  M(k, k) = 1.0L / pivot;
}

}  // namespace

PhModel with_unit_energy(PhModel model) {
  if (model.Q.isIdentity(0.0)) return model;
  const Grid alone;
  GridMatrix factor(alone, model.Q);
  if (!cholesky(factor)) throw NumericalError("Q is not positive definite");
  const Matrix U = factor.local().triangularView<Eigen::Upper>();
  for (Matrix* square : {&model.J, &model.R})
    *square = product(product(U, Op::plain, *square), Op::plain, U, Op::transposed);
  for (Matrix* tall : {&model.G, &model.P}) *tall = product(U, Op::plain, *tall);
  model.Q.setIdentity();
  return model;
}

StateSpace immittance_form(const PhModel& model) { return with_balanced_states(state_space(model)); }

// With the normalised h = Z / ohms and sign 1, or h = Y ohms and sign -1:  S = sign (I - 2 (I + h)^-1).
// A milliohm in series with an inductor is stored as the difference of terms of 1e8 ohm, hence the precision.
StateSpace scattering_form(const PhModel& model, Parameter form, const Vector& ohms) {
  if (!model.Q.isIdentity(0.0)) return scattering_form(with_unit_energy(model), form, ohms);
  const Index n = model.order(), m = model.ports();
  const bool impedance = form == Parameter::Z;
  const auto wide = [](const Matrix& matrix) -> ExtendedMatrix { return matrix.cast<long double>(); };
  ExtendedMatrix M(n + m, n + m);
  M.topLeftCorner(n, n) = model.J.cast<long double>() - model.R.cast<long double>();
  M.topRightCorner(n, m) = wide(model.G) - wide(model.P);
  M.bottomLeftCorner(m, n) = (wide(model.G) + wide(model.P)).transpose();
  M.bottomRightCorner(m, m) = wide(model.S) + wide(model.N);
  for (Index port = 0; port < m; ++port) {
    const long double root = std::sqrt(static_cast<long double>(ohms[port]));
    M.row(n + port) *= impedance ? 1.0L / root : root;
    M.col(n + port) *= impedance ? 1.0L / root : root;
    M(n + port, n + port) += 1.0L;
  }
  // I + D has a positive definite symmetric part, so its diagonal serves as pivots.
  for (Index port = 0; port < m; ++port) exchange_input_and_output(M, n + port);
  const long double sign = impedance ? 1.0L : -1.0L;
  M.bottomRows(m) *= -2.0L * sign;
  M.diagonal().tail(m).array() += sign;
  return with_balanced_states({M.topLeftCorner(n, n).cast<double>(), M.topRightCorner(n, m).cast<double>(),
                               M.bottomLeftCorner(m, n).cast<double>(),
                               M.bottomRightCorner(m, m).cast<double>()});
}

}  // namespace phstudy
