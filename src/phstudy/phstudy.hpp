// The library's public interface (docs/library.md): samples in, a passive port-Hamiltonian model out.
// This file and what it includes are installed.
#pragma once

#include "identify/fit.hpp"
#include "identify/parametric/parametric_fit.hpp"
#include "identify/realization/certificate.hpp"
#include "identify/realization/ph_realization.hpp"

// Matrices cross the interface, and Eigen would otherwise allocate them by the instruction set of each side.
static_assert(EIGEN_MAX_ALIGN_BYTES == 64, "link phstudy::phstudy, or define EIGEN_MAX_ALIGN_BYTES=64");

namespace phstudy {

/// A response of `ports` ports at `hertz`, all zero, to be filled through sample(k).
inline FrequencyResponse blank_response(Parameter parameter, const Vector& hertz, Index ports,
                                        double z0 = 50.0) {
  return {parameter, hertz, ComplexMatrix::Zero(ports * ports, hertz.size()), Vector::Constant(ports, z0),
          std::nullopt};
}

}  // namespace phstudy
