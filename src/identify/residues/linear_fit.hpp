// The convex part of the fit. With poles and directions fixed, the real coefficients X of C and D minimise
//   cost = (weighted squared error + ridge * peak_squares) / 2
// subject to the cuts. `peak_squares` sums each term's squared peak gain |c|^2 / (Re p)^2, so the ridge keeps
// the model tame between the samples and outside the band. All calls are collective.
#pragma once

#include "identify/residues/partial_fractions.hpp"
#include "identify/residues/passivity_scan.hpp"

namespace phstudy {

double peak_squares(const ModalModel& model);

/// The cuts as columns, real and imaginary parts alternating where the matrix is real.
struct CutColumns {
  Vector omega, multipliers, slacks;
  ComplexMatrix V;
  Matrix U;

  CutColumns(const std::vector<Cut>& cuts, Index ports);
  /// Scales the two columns of each cut by the root of its multiplier, and drops the idle ones.
  [[nodiscard]] Matrix curvature_columns(const Matrix& by_cut) const;
};

class LinearFit {
 public:
  /// One group's normal equations G = U^T U, with the curvature of the cuts, and the cuts' fractions as U^-T
  /// Z.
  struct Factor {
    GridMatrix U;
    Matrix Z;
  };

  LinearFit(const ScatteringProblem& problem, const ModalModel& model, double ridge);

  [[nodiscard]] const ScatteringProblem& problem() const { return problem_; }
  [[nodiscard]] FractionSet basis() const { return {fractions_, moments_}; }
  [[nodiscard]] const std::vector<OutputGroup>& groups() const { return groups_; }
  [[nodiscard]] double ridge() const { return ridge_; }

  [[nodiscard]] Matrix coefficients(const ModalModel& model) const;
  /// The descent direction that the ridge and a known feedthrough add at X.
  [[nodiscard]] Matrix prior_descent(const Matrix& X) const;
  [[nodiscard]] Factor factorise(std::size_t group, const CutColumns& cuts, const Matrix& cut_fractions,
                                 double restraint = 0.0) const;

  /// One step of sequential quadratic programming. Sets the model's C and D and the cuts' multipliers, and
  /// turns each active cut's u toward H v. `restraint` is a ridge on the change from the model's present C
  /// and D.
  void solve(ModalModel& model, std::vector<Cut>& cuts, double level, double restraint = 0.0) const;

  /// The cost of t X is cost + slope (t - 1) + curvature (t - 1)^2 / 2. Its error is about 1e-13 of the
  /// energy.
  struct Quadratic {
    double cost, slope, curvature;
  };
  [[nodiscard]] Quadratic along_scaling(const ModalModel& model) const;

 private:
  const ScatteringProblem& problem_;
  PartialFractions fractions_;
  PoleMoments moments_;
  std::vector<OutputGroup> groups_;
  double ridge_;
  Vector peak_metric_, prior_weights_;
  Matrix prior_, data_products_;
  std::vector<GridMatrix> grams_;
};

/// K += the inner products of the cuts' gradients Re(z u^H), from a group's whitened fractions and rows of U.
void add_cut_products(const Matrix& Z, const MatrixView& U, Matrix& K);
/// For each cut, Re(u^H y) from the columns y.
Vector cut_values(const MatrixView& U, const MatrixView& Y);
/// The multipliers of the dual problem, the same on every rank.
Vector solve_for_multipliers(const Communicator& ranks, const Matrix& K, const Vector& excess,
                             const Vector& start, double level);

}  // namespace phstudy
