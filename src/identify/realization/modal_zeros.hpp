// The spectral zeros of a scattering model in modal form, without the Hamiltonian. They are the roots of
//   det(I - S(-s)^T S(s)) prod (s^2 - p^2),
// a polynomial of degree n in s^2, which the Ehrlich-Aberth iteration finds all at once, from the poles. A
// sweep costs O(n^2 m^2), and the roots are dealt out over the ranks.
#pragma once

#include <functional>

#include "identify/realization/spectral_zeros.hpp"
#include "model/modal_model.hpp"

namespace phstudy {

/// Whether that is quicker than a Schur form of twice the order.
bool root_finding_pays(Index order, Index ports);

/// Collective: the zeros, with the directions and values of (I + sign S)(I - sign S)^-1. `each_sweep` may
/// throw. Throws NotPassive for a zero on the imaginary axis, and NumericalError if the roots do not settle.
SpectralZeros modal_zeros(const Communicator& ranks, const ModalModel& scattering, double sign,
                          const std::function<void()>& each_sweep = nullptr);

}  // namespace phstudy
