// A stored model in the forms that are safe to compute with.
#pragma once

#include "model/frequency_response.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

/// A D above this multiple of the device's level is cancelled by other terms, and a solution loses that
/// factor.
inline constexpr double huge_feedthrough = 1e3;

/// For the few steps in which large terms cancel.
using ExtendedMatrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

/// The same model in the basis in which Q = I. Throws NumericalError unless Q is positive definite.
PhModel with_unit_energy(PhModel model);

/// The model's own transfer function, Z or Y. The states are rescaled so that A's rows and columns have like
/// sizes, since a Schur form would otherwise lose the small entries.
StateSpace immittance_form(const PhModel& model);

/// The model's scattering parameters, referred to `ohms`, with states rescaled in the same way. They are
/// bounded by 1, so this form stays well-conditioned where Z or Y has a huge D or a pole on the axis.
StateSpace scattering_form(const PhModel& model, Parameter form, const Vector& ohms);

}  // namespace phstudy
