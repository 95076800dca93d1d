#include "model/transfer_function.hpp"

#include "linalg/decompositions.hpp"
#include "linalg/quasi_triangular.hpp"

namespace phstudy {

TransferFunction::TransferFunction(GridStateSpace system) {
  {
    const Index m = system.ports();
    const Matrix ports = (Matrix(2 * m, system.order()) << system.B.transpose(), system.C).finished();
    const SchurForm form = schur_seen_by(std::move(system.A), ports);
    const Matrix turned = form.U.gather();
    triangular_ = {form.T.gather(), turned.topRows(m).transpose(), turned.bottomRows(m), system.D};
    poles_ = form.eigenvalues;
  }
  modal_ = diagonalise(triangular_.A, poles_, triangular_.B, triangular_.C, triangular_.D);
}

ComplexMatrix TransferFunction::at(const Vector& omega, double tolerance) const {
  constexpr Index probes = 12;
  if (omega.size() <= 2 * probes) return by_substitution(omega);

  // Cancellation between nearly parallel modes shows at every frequency, so a few decide for all.
  Indices probed(probes);
  for (Index k = 0; k < probes; ++k) probed[k] = k * (omega.size() - 1) / (probes - 1);
  const ComplexMatrix trusted = by_substitution(omega(probed));
  const Vector gap = (evaluate(modal_, omega(probed)) - trusted).rowwise().norm();
  const bool agrees = (gap.array() <= tolerance * trusted.rowwise().norm().array()).all();
  return agrees ? evaluate(modal_, omega) : by_substitution(omega);
}

ComplexMatrix TransferFunction::by_substitution(const Vector& omega) const {
  const Index n = triangular_.order(), m = triangular_.ports();
  const Index batch = std::max<Index>(1, 192 / m);
  ComplexMatrix values(omega.size(), m * m);
  for (Index first = 0; first < omega.size(); first += batch) {
    const Index count = std::min(batch, omega.size() - first);
    ComplexMatrix X(count * m, n), Y(count * m, m);
    ComplexVector s(count * m);
    for (Index k = 0; k < count; ++k) {
      X.middleRows(k * m, m) = triangular_.B.transpose();
      Y.middleRows(k * m, m) = triangular_.D.transpose();
      s.segment(k * m, m).setConstant(Complex(0.0, omega[first + k]));
    }
    solve_shifted(triangular_.A, s, X);
    multiply(1.0, interleaved(X), Op::plain, triangular_.C, Op::transposed, 1.0, interleaved(Y));
    for (Index k = 0; k < count; ++k) {
      for (Index input = 0; input < m; ++input)
        values.block(first + k, input * m, 1, m) = Y.row(k * m + input);
    }
  }
  return values;
}

}  // namespace phstudy
