// A model as a MAT file, for MATLAB, Octave and SciPy.
#pragma once

#include <filesystem>

#include "io/exports/exported_model.hpp"

namespace phstudy {

/// Throws std::runtime_error if the matrices of a model of this order are beyond the format's size.
void require_mat_holds(Index order);

/// Writes a level-5 MAT file, whole or not at all, with J, R, Q, G, P, S, N, A, B, C, D and the model's
/// description (docs/exports.md). Throws std::runtime_error.
void write_mat_file(const std::filesystem::path& path, const ExportedModel& exported);

}  // namespace phstudy
