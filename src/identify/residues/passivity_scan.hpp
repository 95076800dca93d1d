// Finds where a scattering model's gain, the largest singular value of H(i omega), is too high.
// The frequencies are dealt out over the ranks; all calls are collective.
#pragma once

#include "model/modal_model.hpp"

namespace phstudy {

/// The condition Re(u^H H(i omega) v) <= level, for unit u and v. Every model with gain <= level meets it.
struct Cut {
  double omega = 0.0;
  ComplexVector u, v;
  /// Its Lagrange multiplier, and for how many rounds that has been zero.
  double multiplier = 0.0;
  int idle_rounds = 0;
  /// How far below the level it aims.
  double slack = 0.0;
};

/// From 0 to far beyond the poles and then infinity, in steps of `fraction` of the distance to the nearest
/// pole, which is the scale on which a response can change.
Vector frequencies_by_poles(const ComplexVector& poles, double fraction);

struct ScanSettings {
  double level = 1.0;
  double step_fraction = 0.5;
  /// Also climb the peaks whose scanned points are all below the level, and climb each one further.
  bool thorough = false;
  /// Frequencies to look at besides the usual ones.
  std::vector<double> suspects;
};

struct Violations {
  double largest_gain = 0.0;
  /// The peaks above the level and some points of wide violations, the worst first.
  std::vector<double> omega;
};

Violations find_violations(const Communicator& ranks, const ModalModel& model, const ScanSettings& settings);

/// A cut for each singular value above `level` at each frequency.
std::vector<Cut> cuts_at(const Communicator& ranks, const ModalModel& model, const std::vector<double>& omega,
                         double level);

}  // namespace phstudy
