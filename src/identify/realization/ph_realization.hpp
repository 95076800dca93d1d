// Algorithm 1. From the Loewner matrices at the spectral zeros, with D = S + N:
//   Q^-1 = L,   J = Ls - R^T N R,   R_pH = R^T S R,   G = -W^T - R^T N,   P = R^T S,
// and the change of state by L's Cholesky factor makes Q = I. W = [R I]^T S [R I] is semi-definite by
// construction.
#pragma once

#include "identify/realization/spectral_zeros.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

/// Collective. Throws NotPassive if the Pick matrix L is not positive definite.
GridPhModel normalised_model(SpectralData data);
/// The same from distinct zeros, with D + D^T positive definite.
GridPhModel normalised_model(const Grid& grid, const SpectralZeros& data, const Matrix& D);

struct PhRealization {
  PhModel normalised;
  GeneralisedPhModel generalised;
};

/// For a caller who has the zeros, directions and values. A complex zero may come with or without its
/// conjugate, and a repeated one needs independent directions. Throws std::invalid_argument or NotPassive.
PhRealization ph_from_spectral_zeros(const SpectralZeros& data, const Matrix& D);

/// For a strictly passive system, whatever the multiplicity of its zeros. Throws NotPassive.
PhRealization ph_from_state_space(const StateSpace& system);

}  // namespace phstudy
