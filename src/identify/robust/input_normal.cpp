#include "identify/robust/input_normal.hpp"

namespace phstudy {
namespace {

/// x' = A x + B u with A + A^T = -B B^T, and the mode's complex state as `state`^T x.
struct AllPassSection {
  Matrix A, B;
  ComplexVector state;
};

/// For the mode z' = p z + b^T u.
AllPassSection all_pass_section(Complex p, ComplexVector b) {
  const double length = b.norm(), damping = -p.real();
  b = length > 0.0 ? ComplexVector(b / length) : ComplexVector::Unit(b.size(), 0);
  if (p.imag() == 0.0) {
    const double gain = std::sqrt(2.0 * damping);
    return {Matrix{{p.real()}}, gain * b.real().transpose(), ComplexVector::Constant(1, length / gain)};
  }
  // z has E|z|^2 = 1 / (2 damping) and E z^2 = -b^T b / (2 p). Turned until the latter is real, its real and
  // imaginary parts are uncorrelated. The smaller variance is written so that it does not cancel.
  const Complex moment = -b.array().square().sum() / (2.0 * p),
                turn = std::polar(1.0, -0.5 * std::arg(moment));
  const double power = 0.5 / damping, larger = 0.5 * (power + std::abs(moment));
  const ComplexVector upright = b * std::polar(1.0, -0.5 * std::arg(b.array().square().sum()));
  const double roundness = 4.0 * upright.real().squaredNorm() * upright.imag().squaredNorm();
  const double smaller =
      (p.imag() * p.imag() / (damping * damping) + roundness) / (16.0 * std::norm(p) * larger);
  const double first = std::sqrt(larger), second = std::sqrt(smaller);
  b *= turn;
  Matrix B(2, b.size());
  B << b.real().transpose() / first, b.imag().transpose() / second;
  return {Matrix{{p.real(), -p.imag() * second / first}, {p.imag() * first / second, p.real()}}, B,
          ComplexVector{{first * length / turn, Complex(0.0, second * length) / turn}}};
}

/// The row vector y (p I + A^T)^-1 for a section's A.
ComplexVector over_shifted(const ComplexVector& y, Complex p, const Matrix& A) {
  if (A.rows() == 1) return y / (p + A(0, 0));
  const Complex a = p + A(0, 0), d = p + A(1, 1), determinant = a * d - A(0, 1) * A(1, 0);
  return ComplexVector{
      {(d * y[0] - A(0, 1) * y[1]) / determinant, (a * y[1] - A(1, 0) * y[0]) / determinant}};
}

}  // namespace

GridStateSpace input_normal_form(const Grid& grid, const ModalModel& model) {
  const Index n = model.order(), m = model.ports();
  // Fast poles first: the QR algorithm keeps the small eigenvalues of a matrix graded this way.
  std::vector<Mode> modes = modes_of(model);
  std::ranges::stable_sort(
      modes, [](const Mode& a, const Mode& b) { return std::norm(a.pole) > std::norm(b.pole); });

  GridStateSpace system{GridMatrix(grid, n, n), Matrix(n, m), Matrix(m, n), model.D};
  Index first = 0;
  for (auto mode = modes.begin(); mode != modes.end(); ++mode) {
    const AllPassSection section = all_pass_section(mode->pole, mode->b);
    const Index size = section.A.rows();
    ComplexMatrix output = mode->c.lazyProduct(section.state.transpose());
    // Each later mode is this section's state times `share`, plus the same mode driven by the section's
    // output.
    for (auto later = mode + 1; later != modes.end(); ++later) {
      const ComplexVector share = -over_shifted(section.B.lazyProduct(later->b), later->pole, section.A);
      later->b -= section.B.transpose().lazyProduct(share);
      output += later->c.lazyProduct(share.transpose());
    }
    system.A.place(first, first, section.A);
    system.A.place(first, 0, -product(section.B, Op::plain, system.B.topRows(first), Op::transposed));
    system.B.middleRows(first, size) = section.B;
    system.C.middleCols(first, size) = 2.0 * output.real();
    first += size;
  }
  return system;
}

}  // namespace phstudy
