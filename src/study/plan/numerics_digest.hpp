// What tells this build's numerics from any other's, so that a run never reuses a model that it would not
// compute.
#pragma once

namespace phstudy {

/// A hash of src/linalg, src/model and src/identify, which cmake/numerics_digest.cmake makes at every build.
extern const char* const numerics_digest;

}  // namespace phstudy
