// Exports of a model over device parameters: at one point, or whole as a subcircuit with SPICE parameters.
#pragma once

#include "io/exports/export_model.hpp"
#include "io/results/parametric_record.hpp"

namespace phstudy {

// Each `record` has a model, as those of read_parametric_model do.

/// From "name=value,name=value", in any order. Throws std::invalid_argument unless each parameter is there
/// once.
Vector parse_point(const ParametricModel& model, std::string_view text);

/// Outside the fitted range, its status is inaccurate and its message says so.
ExportedModel exported_at(const ParametricRecord& record, const Vector& point);

/// Writes one ".subckt NAME p1 ... pm ref params: ..." like export_model, of whose options it follows `force`
/// and `name`. The circuit is passive whatever values its parameters are given.
ExportOutcome export_parametric_netlist(const ParametricRecord& record, const ExportOptions& options,
                                        const std::filesystem::path& path);

}  // namespace phstudy
