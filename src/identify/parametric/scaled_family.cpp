#include "identify/parametric/scaled_family.hpp"

#include "linalg/decompositions.hpp"

namespace phstudy {
namespace {

/// The least singular value of (D + I)^-1, and the least eigenvalue of the scaled L L, at the start.
constexpr double least_clearance = 0.01, starting_loss = 1e-4;

Vector row_units(Index order, const FamilyUnits& units) {
  Vector rows(order + units.ohms.size());
  rows << Vector::Constant(order, std::sqrt(units.omega)), units.ports();
  return rows;
}

/// (H + I)^-1 of the model M = [-A -B; C D], in the same state.
StateSpace with_loaded_ports(const Matrix& M, Index m) {
  const Index n = M.rows() - m;
  const Matrix eye = Matrix::Identity(m, m), D = solve(M.bottomRightCorner(m, m) + eye, eye);
  const Matrix B = -product(M.topRightCorner(n, m), Op::plain, D);
  return {-M.topLeftCorner(n, n) - product(B, Op::plain, M.bottomLeftCorner(m, n)), B,
          -product(D, Op::plain, M.bottomLeftCorner(m, n)), D};
}

Matrix without_load(const StateSpace& loaded) {
  const Index n = loaded.order(), m = loaded.ports();
  const Matrix eye = Matrix::Identity(m, m), inverse = solve(loaded.D, eye);
  const Matrix B = product(loaded.B, Op::plain, inverse);
  Matrix M(n + m, n + m);
  M << product(B, Op::plain, loaded.C) - loaded.A, -B, -product(inverse, Op::plain, loaded.C), inverse - eye;
  return M;
}

double least_singular_value(const Matrix& A) {
  return std::sqrt(std::max(0.0, symmetric_eigen(product(A, Op::transposed, A)).values[0]));
}

}  // namespace

Matrix ScaledFamily::at(const Vector& scaled_point) const {
  return product(coefficients, Op::plain, legendre_products(terms, scaled_point)).reshaped(size(), size());
}

void ScaledFamily::set_terms(std::vector<Degrees> others) {
  terms = std::move(others);
  coefficients.conservativeResizeLike(Matrix::Zero(coefficients.rows(), std::ssize(terms)));
}

void ScaledFamily::add_resonance(double omega, double damping, std::mt19937_64& engine) {
  constexpr double coupling = 0.02;
  const Index old_size = size(), new_size = old_size + 2;
  scale = (Vector(new_size) << Vector::Constant(2, std::sqrt(omega)), scale).finished();
  Matrix grown(new_size * new_size, coefficients.cols());
  for (Index term = 0; term < grown.cols(); ++term) {
    Matrix X = Matrix::Zero(new_size, new_size);
    X.bottomRightCorner(old_size, old_size) = coefficients.col(term).reshaped(old_size, old_size);
    if (term == 0) {
      X.topLeftCorner(2, 2) << std::sqrt(damping), 1.0, -1.0, std::sqrt(damping);
      for (double& entry : X.topRightCorner(2, old_size).reshaped())
        entry = coupling * std::sqrt(damping) * (static_cast<double>(engine() >> 11) * 0x1p-52 - 1.0);
      X.bottomLeftCorner(old_size, 2) = -X.topRightCorner(2, old_size).transpose();
    }
    grown.col(term) = X.reshaped();
  }
  coefficients = std::move(grown);
}

ScaledFamily constant_family(const PhModel& model, Index parameters, FamilyUnits& units,
                             bool may_change_form) {
  const Index n = model.order(), m = model.ports();
  const Matrix eye = Matrix::Identity(m, m);
  Matrix M(n + m, n + m);
  M << model.R - model.J, model.P - model.G, (model.G + model.P).transpose(), model.S + model.N;
  const Vector inverse_units = row_units(n, units).cwiseInverse();
  StateSpace loaded = with_loaded_ports(inverse_units.asDiagonal() * M * inverse_units.asDiagonal(), m);
  if (may_change_form && least_singular_value(eye - loaded.D) > least_singular_value(loaded.D)) {
    // (H^-1 + I)^-1 = I - (H + I)^-1
    loaded.C = -loaded.C;
    loaded.D = eye - loaded.D;
    units.form = units.form == Parameter::Z ? Parameter::Y : Parameter::Z;
  }
  // A huge D would leave the response to small differences of large entries. A matched pad bounds it.
  if (const double pad = least_clearance - least_singular_value(loaded.D); pad > 0.0) {
    loaded.B *= std::sqrt(1.0 - 2.0 * pad);
    loaded.C *= std::sqrt(1.0 - 2.0 * pad);
    loaded.D = pad * eye + (1.0 - 2.0 * pad) * loaded.D;
  }

  // In the Schur basis each state has a speed of its own, by which it is scaled.
  const Grid alone;
  const SchurForm form = schur(GridMatrix(alone, loaded.A));
  M = without_load({form.T.local(), product(form.U.local(), Op::transposed, loaded.B),
                    product(loaded.C, Op::plain, form.U.local()), loaded.D});
  Vector scale(n + m);
  scale << form.eigenvalues.cwiseAbs().cwiseMax(1e-15), M.diagonal().tail(m).cwiseMax(1.0);
  scale = scale.cwiseSqrt();
  M = scale.cwiseInverse().asDiagonal() * M * scale.cwiseInverse().asDiagonal();
  // The derivative of L L vanishes with L, so every direction starts with a little loss.
  const SymmetricEigen loss = symmetric_eigen(0.5 * (M + M.transpose()));
  const Vector roots = loss.values.cwiseMax(starting_loss).cwiseSqrt();
  const Matrix X = 0.5 * (M - M.transpose()) +
                   product(loss.vectors * roots.asDiagonal(), Op::plain, loss.vectors, Op::transposed);
  return {m, scale, {Degrees(parameters, 0)}, X.reshaped()};
}

ParametricModel in_physical_units(const ScaledFamily& family, const FamilyUnits& units,
                                  std::vector<ParameterAxis> axes) {
  ParametricModel model{std::move(axes), family.terms, {}, {}, family.ports, units.form};
  const Vector rows = row_units(family.order(), units).cwiseProduct(family.scale);
  const Matrix both = rows * rows.transpose();
  for (const auto& term : family.coefficients.colwise()) {
    const Matrix X = 0.5 * term.reshaped(family.size(), family.size());
    model.K.emplace_back((X - X.transpose()).cwiseProduct(both));
    model.L.emplace_back(rows.asDiagonal() * (X + X.transpose()));
  }
  return model;
}

}  // namespace phstudy
