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

/// A factor on the search's tolerances, from 0.3 to 1.3: a small model is cheap to get right.
double thrift(const ModalModel& model);

struct Effort {
  int iterations = 10;
  /// Stop at an iteration that lowers the cost by less than this share, times the model's thrift.
  double tolerance = 1e-2;
  /// Or at this weighted error.
  double good_enough = 0.0;
};

/// Collective: Levenberg-Marquardt on the poles and directions. Every trial is made passive before it is
/// judged. False if it ran out of iterations.
bool refine(const ScatteringProblem& problem, Solved& solved, const Effort& effort);

}  // namespace phstudy
