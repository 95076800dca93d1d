// Devices seen from off the imaginary axis, where their resonances are wide.
//
// A descent moves a resonance only by about its width. A sharp one that lies several widths from its place in
// the next device is drawn there by fitting blurred data first.
#pragma once

#include "identify/parametric/family_descent.hpp"

namespace phstudy {

/// The `devices` of `data` at s = (blur + i) omega: the family there, less the Poisson integral of its misfit
/// on the axis. Only the misfit is then cut off at the edges of the band. It must be finite.
FamilyData blurred_data(const FamilyData& data, const Indices& devices, const ScaledFamily& family,
                        double blur);

}  // namespace phstudy
