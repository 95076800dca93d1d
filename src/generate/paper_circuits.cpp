// The examples of Benner, Goyal and Van Dooren, arXiv:1911.00080, section 7.
#include "generate/family.hpp"

namespace phstudy {
namespace {

FrequencySweep paper_sweep(double to_radians, Index samples) {
  return {.from_hz = 0.1 / two_pi, .to_hz = to_radians / two_pi, .samples = samples, .logarithmic = true};
}

/// Z = D + gain e1^T (sI - A)^-1 e1 for a tridiagonal A with A(i+1, i) = -A(i, i+1), as a continued fraction.
Circuit skew_tridiagonal(const Vector& diagonal, const Vector& upper, double gain, double D) {
  const auto impedance = [=](Complex s) {
    Complex pivot = s - diagonal[upper.size()];
    for (Index i = upper.size() - 1; i >= 0; --i) pivot = s - diagonal[i] + upper[i] * upper[i] / pivot;
    return ComplexMatrix::Constant(1, 1, D + gain / pivot).eval();
  };
  return {Parameter::Z, 1, diagonal.size(), Matrix::Constant(1, 1, D), pointwise(1, impedance)};
}

Circuit paper_analytic(const Specimen& specimen) {
  const double a = specimen["a"], b = specimen["b"], d = specimen["d"];
  const auto impedance = [=](Complex s) {
    const Complex determinant = (s - a) * (s - a) + b * b;
    ComplexMatrix Z(2, 2);
    Z << d - (s - a) / determinant, -b / determinant, b / determinant, d - (s - a) / determinant;
    return Z;
  };
  return {Parameter::Z, 2, 2, Matrix(d * Matrix::Identity(2, 2)), pointwise(2, impedance)};
}

Circuit paper_rlc5(const Specimen& /*specimen*/) {
  Vector diagonal(5);
  diagonal << -20, 0, 0, 0, -2;
  return skew_tridiagonal(diagonal, Vector::Constant(4, -10.0), -40.0, 2.0);
}

Circuit paper_ladder(const Specimen& specimen) {
  const Index n = 2 * specimen.count("sections");
  Vector diagonal(n), upper(n);
  for (Index i = 0; i < n; ++i) {
    diagonal[i] = i % 2 == 0 ? -100.0 / 11.0 : -10.0 / 11.0;
    upper[i] = i % 2 == 0 ? -10.0 : -100.0 / 11.0;
  }
  diagonal[0] = -100.0;
  diagonal[n - 1] = -10.0;
  return skew_tridiagonal(diagonal, upper.head(n - 1), -1000.0, 10.0);
}

}  // namespace

Family paper_analytic_family() {
  return {"paper_analytic",
          "The paper's two-port Z = d I - (s I - A)^-1 with A = [a b; -b a]; passive while a d <= -1",
          {{"a", -1.0, -infinity, -1e-12, "real part of the poles, rad/s"},
           {"b", 1.0, 0.0, infinity, "imaginary part of the poles, rad/s"},
           {"d", 2.0, 0.0, infinity, "resistance at infinite frequency, ohm"}},
          paper_sweep(100.0, 20),
          Parameter::Z,
          paper_analytic};
}

Family paper_rlc5_family() {
  return {"paper_rlc5", "The paper's RLC one-port of order 5", {}, paper_sweep(1000.0, 20), Parameter::Z,
          paper_rlc5};
}

Family paper_ladder_family() {
  return {"paper_ladder",
          "The paper's large RLC one-port",
          {{"sections", 100, 1, 1e5, "sections of two states each", true}},
          paper_sweep(1000.0, 200),
          Parameter::Z,
          paper_ladder};
}

}  // namespace phstudy
