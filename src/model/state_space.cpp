#include "model/state_space.hpp"

#include <Eigen/LU>

namespace phstudy {

ComplexMatrix response(const StateSpace& system, const Vector& hertz) {
  ComplexMatrix values(system.D.size(), hertz.size());
  const ComplexMatrix B = system.B, C = system.C;
  for (Index k = 0; k < hertz.size(); ++k) {
    ComplexMatrix shifted = -system.A;
    shifted.diagonal().array() += Complex(0.0, two_pi * hertz[k]);
    ComplexMatrix value = system.D;
    if (system.order() > 0) value += C * shifted.partialPivLu().solve(B);
    values.col(k) = value.reshaped();
  }
  return values;
}

}  // namespace phstudy
