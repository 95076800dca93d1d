// A model with the best C and D for its poles, and how well it fits. All calls are collective.
#pragma once

#include "identify/residues/linear_fit.hpp"

namespace phstudy {

struct Candidate {
  /// The columns of B have length 1.
  ModalModel model;
  std::vector<Cut> cuts;
  /// Data less model at this rank's samples.
  ComplexMatrix residual;
  /// Each sample's weighted squared error, summed over the entries.
  Vector squares;
  /// What the fit minimises: the same without the stretches, summed over the samples being fitted.
  double misfit = 0.0;
  /// As far as the last scan saw; 0 without one.
  double largest_gain = 0.0;

  [[nodiscard]] double cost(double ridge) const { return 0.5 * (misfit + ridge * peak_squares(model)); }
  /// The weighted RMS error over all samples.
  [[nodiscard]] double error() const {
    return std::sqrt(squares.mean() / static_cast<double>(model.D.size()));
  }
};

/// How strictly the gain is held down.
struct Enforcement {
  ScanSettings scan;
  /// The share of the cost that removing the last violations may still add.
  double tolerance = 3e-3;
  int max_rounds = 6;
  /// Whether to go on until those violations are small everywhere, and not only cheap.
  bool strict = false;
};

/// Keeps a pole stable and within the range that the Gram matrices and the realization can resolve.
Complex bounded_pole(Complex pole);

/// The modes' poles, reflected and bounded, with their directions of length 1. C and D are zero.
ModalModel stable_model(std::vector<Mode> modes, Index ports);

/// The ridge and the gain limit that suit a weighted error.
double ridge_for(const ScatteringProblem& problem, const ModalModel& model, double error);
double level_for(const ScatteringProblem& problem, double error);

/// Solves for C and D and, with `enforcement`, adds cuts until the gain is within its level. Gives up with
/// nothing once the cost is certain to be above `give_up_above`.
std::optional<Candidate> settle(const LinearFit& fit, ModalModel model, std::vector<Cut> cuts,
                                const std::optional<Enforcement>& enforcement,
                                double give_up_above = infinity);

/// `correlate_poles` with the direction in which the cost falls. That is the residual, and the cuts, which
/// act like samples with the residual -multiplier u v^H.
void correlate_descent(const ScatteringProblem& problem, const Candidate& candidate,
                       const ComplexVector& poles, int power, const PoleVisitor& visit);

/// Brings the residual and the errors up to date with the model.
void measure(const ScatteringProblem& problem, Candidate& candidate);

}  // namespace phstudy
