#include "model/state_space.hpp"

#include "model/transfer_function.hpp"

namespace phstudy {

ComplexMatrix response(const StateSpace& system, const Vector& hertz) {
  const Grid alone;
  return TransferFunction(on_grid(alone, system)).at(two_pi * hertz).transpose();
}

GridStateSpace on_grid(const Grid& grid, const StateSpace& system) {
  return {GridMatrix(grid, system.A), system.B, system.C, system.D};
}

GridStateSpace inverse(GridStateSpace system) {
  system.D = solve(system.D, Matrix::Identity(system.ports(), system.ports()));
  system.C = -product(system.D, Op::plain, system.C);
  system.A.add_outer(1.0, system.B, system.C.transpose());
  system.B = product(system.B, Op::plain, system.D);
  return system;
}

GridStateSpace cayley(GridStateSpace system, double sign) {
  // (I + H)(I - H)^-1 = 2 (I - H)^-1 - I
  const Matrix eye = Matrix::Identity(system.ports(), system.ports());
  system.C *= -sign;
  system.D = eye - sign * system.D;
  system = inverse(std::move(system));
  system.B *= std::numbers::sqrt2;
  system.C *= std::numbers::sqrt2;
  system.D = 2.0 * system.D - eye;
  return system;
}

}  // namespace phstudy
