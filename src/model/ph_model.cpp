#include "model/ph_model.hpp"

#include <utility>

namespace phstudy {
namespace {

bool mirrors(const GridMatrix& A, double sign) {
  GridMatrix gap = A;
  add(-sign, A, A.all(), Op::transposed, 1.0, gap);
  return gap.norm() == 0.0;
}

/// States and ports carry different units, so each block of W is scaled by its own size.
bool dissipates(const GridPhModel& model) {
  constexpr double rounding = 1e-13;
  const Index n = model.R.rows(), m = model.S.rows();
  const double tiny = std::numeric_limits<double>::min();
  const double states = std::max(model.R.norm(), tiny), ports = std::max(model.S.norm(), tiny);
  GridMatrix W(model.R.grid(), n + m, n + m);
  add(1.0 / states, model.R, model.R.all(), Op::plain, 0.0, W);
  W.place(0, n, model.P / std::sqrt(states) / std::sqrt(ports));
  W.place(n, n, model.S / ports);
  W.add_to_diagonal(Vector::Constant(n + m, rounding));
  return cholesky(W);
}

}  // namespace

StateSpace state_space(const PhModel& model) {
  return {product(model.J - model.R, Op::plain, model.Q), model.G - model.P,
          product(model.G + model.P, Op::transposed, model.Q), model.S + model.N};
}

GridStateSpace state_space(const GridPhModel& model) {
  GridStateSpace system{model.J, model.G - model.P, (model.G + model.P).transpose(), model.S + model.N};
  system.A.local() -= model.R.local();
  return system;
}

PhModel gather_on_root(GridPhModel model) {
  Matrix J = std::exchange(model.J, {}).gather_on_root(), R = std::exchange(model.R, {}).gather_on_root();
  Matrix Q = Matrix::Identity(J.rows(), J.rows());
  return {std::move(J), std::move(R), std::move(Q), model.G, model.P, model.S, model.N};
}

void check_structure(const GridPhModel& model) {
  const auto require = [&](bool holds, const char* fault) {
    if (model.J.grid().ranks().any(!holds)) throw NumericalError(fault);
  };
  require(model.J.local().allFinite() && model.R.local().allFinite() && model.G.allFinite() &&
              model.P.allFinite() && model.S.allFinite() && model.N.allFinite(),
          "the model's matrices are not finite");
  require(mirrors(model.J, -1.0) && model.N == -model.N.transpose(), "J or N is not skew-symmetric");
  require(mirrors(model.R, 1.0) && model.S == model.S.transpose(), "W is not symmetric");
  require(dissipates(model), "W is indefinite");
}

}  // namespace phstudy
