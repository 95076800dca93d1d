// Equal parallel lines, each coupled to its neighbours. The matrices L and C are tridiagonal Toeplitz, so the
// sine transform splits the telegrapher's equations into one plain line for each mode.
#include "generate/family.hpp"

namespace phstudy {
namespace {

struct LineScattering {
  Complex reflection, transmission;
};

/// Of a line whose whole series impedance is z z0 and whose whole shunt admittance is y / z0. The chain
/// matrix is scaled by exp(-gamma), so that a long lossy line cannot overflow.
LineScattering line_scattering(Complex z, Complex y) {
  const Complex gamma = std::sqrt(z) * std::sqrt(y), decay = std::exp(-gamma);
  const Complex scaled_cosh = 0.5 * (1.0 + decay * decay);
  const Complex scaled_sinhc =
      std::abs(gamma) < 1e-4 ? decay * (1.0 + gamma * gamma / 6.0) : 0.5 * (1.0 - decay * decay) / gamma;
  const Complex denominator = 2.0 * scaled_cosh + (z + y) * scaled_sinhc;
  return {(z - y) * scaled_sinhc / denominator, 2.0 * decay / denominator};
}

Circuit coupled_lines(const Specimen& specimen) {
  const Index n = specimen.count("lines");
  const double length = specimen["length"], z0 = specimen.z0;
  const double R = specimen["resistance"], skin = specimen["skin_resistance"], G = specimen["conductance"];
  const auto span = static_cast<double>(n + 1);
  Vector L(n), C(n);
  std::vector<Matrix> projectors;
  for (Index mode = 0; mode < n; ++mode) {
    const double angle = std::numbers::pi * static_cast<double>(mode + 1) / span;
    L[mode] = specimen["inductance"] * (1.0 + 2.0 * specimen["inductive_coupling"] * std::cos(angle));
    C[mode] = specimen["capacitance"] * (1.0 - 2.0 * specimen["capacitive_coupling"] * std::cos(angle));
    const Vector shape = (angle * Vector::LinSpaced(n, 1.0, span - 1.0)).array().sin();
    projectors.emplace_back(2.0 / span * shape * shape.transpose());
  }
  const auto scattering = [=](Complex s) {
    // sqrt(s) is positive real, so this skin effect is causal. Its real part is `skin` at 1 GHz.
    const Complex loss = R + skin * std::sqrt(s / (std::numbers::pi * 1e9));
    ComplexMatrix near = ComplexMatrix::Zero(n, n), far = near, S(2 * n, 2 * n);
    for (Index mode = 0; mode < n; ++mode) {
      const auto line = line_scattering((loss + s * L[mode]) * length / z0, (G + s * C[mode]) * length * z0);
      near += line.reflection * projectors[mode];
      far += line.transmission * projectors[mode];
    }
    S << near, far, far, near;
    return S;
  };
  return {Parameter::S, 2 * n, std::nullopt, std::nullopt, pointwise(2 * n, scattering)};
}

}  // namespace

Family coupled_lines_family() {
  return {"coupled_lines",
          "Lossy transmission lines side by side; the near ends are the first half of the ports",
          {{"lines", 2, 1, 128, "number of lines, with two ports each", true},
           {"length", 0.05, 0.0, infinity, "of the lines, m"},
           {"inductance", 3.3e-7, 0.0, infinity, "of each line, H/m"},
           {"capacitance", 1.2e-10, 0.0, infinity, "of each line, to ground and its neighbours, F/m"},
           {"resistance", 5.0, 0.0, infinity, "at DC, ohm/m"},
           {"skin_resistance", 40.0, 0.0, infinity, "at 1 GHz, growing with the root of frequency, ohm/m"},
           {"conductance", 1e-3, 0.0, infinity, "to ground, S/m"},
           {"inductive_coupling", 0.15, 0.0, 0.5, "mutual over own inductance of neighbours"},
           {"capacitive_coupling", 0.08, 0.0, 0.5, "mutual over own capacitance of neighbours"}},
          {.from_hz = 1e7, .to_hz = 5e9, .samples = 400},
          Parameter::S,
          coupled_lines};
}

}  // namespace phstudy
