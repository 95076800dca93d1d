// Solving for a model's C and D, and moving its poles and directions to lower the cost.
#pragma once

#include <memory>

#include "identify/residues/candidate.hpp"

namespace phstudy {

/// A candidate with the normal equations that it was solved from.
struct Solved {
  Candidate candidate;
  std::unique_ptr<LinearFit> fit;
};

/// Whether a model's gain is held below 1.
enum class Gain { free, limited };

/// Collective: the best C and D for the poles and directions of `model`, with the ridge and the gain limit
/// that suit `error`. The limit is enforced starting from `cuts`.
Solved solve_linear(const ScatteringProblem& problem, ModalModel model, std::vector<Cut> cuts, double error,
                    Gain gain);

/// Collective: solves again, with the gain held below 1.
void limit_gain(const ScatteringProblem& problem, Solved& solved);

/// An error above this share of the data's spread is far from any fit.
inline constexpr double far_off_share = 0.25;

/// Whether a step of refinement costs about as much as a Loewner pencil, and has to earn as much.
bool is_large(const ModalModel& model);

/// From 0.3 to 5, a factor on the search's tolerances: a small model is cheap to get right.
double thrift(const ModalModel& model);

/// Trials of a lower order, and the refinement beyond the aim that makes room for them, save a tenth of the
/// states. In all but a small model they would double the time.
bool is_frugal(const ModalModel& model);

/// The operations that one more step at this order takes, with those from there to a checked pH model.
double flops_to_finish(const ScatteringProblem& problem, Index order);

struct Effort {
  int iterations = 10;
  /// Stop at an iteration that lowers the cost by less than this share, times the model's thrift.
  double tolerance = 1e-2;
  /// Or at this weighted error.
  double good_enough = 0.0;
  /// Or once the gains are too small to bring the error down to this.
  double must_reach = infinity;
};

/// Collective: Levenberg-Marquardt on the poles and directions. Every trial is made passive before it is
/// judged. False if it stopped with more left to gain.
bool refine(const ScatteringProblem& problem, Solved& solved, const Effort& effort);

}  // namespace phstudy
