// Z / z0 = D + sum over poles p of r / (s - p), with residues r = gain |Re p| b b^H. Each term is positive
// real, so the sum is passive. Every pair of poles gets its own slot of the sweep and a gain near 1, which
// makes every state show in the samples.
#include <algorithm>

#include "generate/family.hpp"

namespace phstudy {
namespace {

struct RandomModes {
  /// One of each conjugate pair, or a real pole, which then counts half.
  ComplexVector poles;
  /// m² × poles. There is no imaginary part in a reciprocal system.
  Matrix real_residues, imaginary_residues;
};

ComplexVector random_direction(Index ports, bool real, RandomStream& random) {
  ComplexVector b(ports);
  for (Complex& entry : b) entry = real ? Complex(random.normal()) : random.complex_normal();
  return b.normalized();
}

RandomModes random_modes(Specimen& specimen) {
  const Index m = specimen.count("ports"), order = specimen.count("order");
  const Index pairs = order / 2, count = order - pairs;
  const bool reciprocal = specimen.count("reciprocal") == 1;
  // With more ports, resonances can overlap more and still differ in direction.
  const double overlap = specimen["width"] * std::sqrt(static_cast<double>(m));
  RandomModes modes{ComplexVector(count), Matrix(m * m, count), Matrix(m * m, reciprocal ? 0 : count)};
  for (Index k = 0; k < count; ++k) {
    const bool real_pole = k == pairs;
    if (real_pole) {
      modes.poles[k] = -two_pi * specimen.sweep.at(0.25 / static_cast<double>(pairs + 1));
    } else {
      const auto in_slot = [&](double place) {
        return two_pi * specimen.sweep.at((static_cast<double>(k) + place) / static_cast<double>(pairs));
      };
      const double centre = in_slot(specimen.random.uniform(0.25, 0.75));
      const double half_width = std::min(overlap * (in_slot(1.0) - in_slot(0.0)), 0.3 * centre);
      modes.poles[k] = {-half_width * specimen.random.uniform(0.6, 1.0), centre};
    }
    const ComplexVector b = random_direction(m, reciprocal || real_pole, specimen.random);
    const double gain = specimen.random.uniform(1.0, 3.0) * (real_pole ? 0.5 : 1.0);
    const ComplexMatrix residue = -modes.poles[k].real() * gain * specimen.z0 * b * b.adjoint();
    modes.real_residues.col(k) = residue.real().reshaped();
    if (!reciprocal) modes.imaginary_residues.col(k) = residue.imag().reshaped();
  }
  return modes;
}

Matrix random_feedthrough(Specimen& specimen) {
  const Index m = specimen.count("ports");
  Matrix F(m, m);
  for (double& entry : F.reshaped()) entry = specimen.random.normal() / std::sqrt(static_cast<double>(m));
  Matrix D = 0.2 * Matrix::Identity(m, m) + 0.1 * F * F.transpose();
  if (specimen.count("reciprocal") == 0) D += 0.1 * (F - F.transpose());
  return specimen.z0 * D;
}

Circuit random_passive(Specimen specimen) {
  const Matrix D = random_feedthrough(specimen);
  auto impedance = [D, modes = random_modes(specimen)](const ComplexVector& s) {
    // Real and imaginary parts side by side, so that the sum over poles is a product of real matrices.
    const Index count = s.size();
    Matrix even(modes.poles.size(), 2 * count), odd(modes.poles.size(), 2 * count);
    for (Index k = 0; k < count; ++k) {
      for (Index j = 0; j < modes.poles.size(); ++j) {
        const Complex upper = 1.0 / (s[k] - modes.poles[j]), lower = 1.0 / (s[k] - std::conj(modes.poles[j]));
        even(j, k) = (upper + lower).real();
        even(j, count + k) = (upper + lower).imag();
        odd(j, k) = -(upper - lower).imag();
        odd(j, count + k) = (upper - lower).real();
      }
    }
    Matrix parts = modes.real_residues * even;
    if (modes.imaginary_residues.size() > 0) parts.noalias() += modes.imaginary_residues * odd;
    ComplexMatrix values(D.size(), count);
    values.real() = parts.leftCols(count).colwise() + D.reshaped();
    values.imag() = parts.rightCols(count);
    return values;
  };
  return {Parameter::Z, D.rows(), specimen.count("order"), D, std::move(impedance)};
}

}  // namespace

Family random_passive_family() {
  return {"random",
          "A strictly passive system whose resonances are spread over the sweep",
          {{"ports", 2, 1, 256, "number of ports", true},
           {"order", 10, 1, 1e4, "number of states", true},
           {"width", 0.3, 1e-6, 10.0, "half-width of a resonance over their spacing, per root of ports"},
           {"reciprocal", 1, 0, 1, "1 for a symmetric response, 0 for a general one", true}},
          {.from_hz = 1e7, .to_hz = 1e10, .samples = 400},
          Parameter::S,
          random_passive};
}

}  // namespace phstudy
