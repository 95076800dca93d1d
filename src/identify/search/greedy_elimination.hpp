// Ranks poles by what adding or removing each is worth.
#pragma once

#include <optional>

#include "linalg/real_form.hpp"

namespace phstudy {

/// Pivoted block Cholesky on positive definite systems M x = r, where item k is worth r_k^T M_kk^-1 r_k in
/// the Schur complement left by the items taken before. With the candidates' Gram matrix and correlations,
/// that is what adding a pole gains; with the model's inverse Gram matrix and coefficients, what removing one
/// loses.
class GreedyElimination {
 public:
  /// The upper triangle of M, and r with a column an output. Rows past the layout are carried along.
  struct System {
    GridMatrix M;
    Matrix r;
  };
  enum class Prefer { largest, smallest };
  struct Taken {
    Index item;
    /// In the weighted squared error.
    double worth;
  };

  /// Collective, like `take`.
  GreedyElimination(const PairLayout& layout, std::vector<System> systems);

  /// Takes the item, of at most `states` states, whose worth per state is preferred.
  std::optional<Taken> take(Prefer prefer, Index states);

 private:
  struct Pivoting {
    System system;
    /// The Schur complement's diagonal and first superdiagonal, and the factor's columns so far.
    Vector diagonal, beside;
    Matrix factor;
    Index rank = 0;

    [[nodiscard]] double worth(Index row, bool pair) const;
    void eliminate(Index row);
  };

  PairLayout layout_;
  std::vector<Pivoting> parts_;
  std::vector<bool> taken_;
};

}  // namespace phstudy
