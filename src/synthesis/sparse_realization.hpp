// A basis in which a dense system needs few circuit elements.
#pragma once

#include <vector>

#include "model/state_space.hpp"

namespace phstudy {

/// A few states: x' = A x + B w, which add C x to the output.
struct Section {
  Matrix A, B, C;
  /// If not, w is the system's input. If so, it is w - B^T x of the section before, the output of an
  /// all-pass.
  bool follows = false;
};

/// A stable system in a form whose number of coefficients is linear in its order.
struct SparseRealization {
  std::vector<Section> sections;
  Matrix D;
};

/// Splits a real Schur form of `system` into blocks wherever a transformation with entries of at most `bound`
/// does so (the method of Bavely and Stewart). Poles that cannot be parted, being repeated or clustered, stay
/// in one section if they are few, and otherwise become a chain of all-pass sections, which needs no
/// eigenvectors. A pole that rounding has put on or right of the imaginary axis is moved just left of it;
/// `slowest` (rad/s) gives the scale for one at 0. Costs O(n^3).
SparseRealization sparse_realization(const StateSpace& system, double bound, double slowest);

StateSpace state_space(const SparseRealization& realization);

/// The eigenvalues of the sections, without the conjugates.
std::vector<Complex> poles_of(const SparseRealization& realization);

}  // namespace phstudy
