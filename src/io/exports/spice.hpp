// A model as a SPICE subcircuit.
#pragma once

#include <string>
#include <string_view>

#include "io/exports/exported_model.hpp"
#include "synthesis/sparse_realization.hpp"

namespace phstudy {

/// The form of a model that goes into a netlist.
struct NetlistPlan {
  SparseRealization realization;
  /// The typical impedance of each port in the band.
  Vector port_ohms;
  /// In rad/s: the scale for poles at or near 0.
  double slowest = 1.0;
  /// The largest difference to the stored model of an entry of S, referred to z0 and to `port_ohms`, at
  /// frequencies in and around the band and at poles.
  double deviation = 0.0;
};

/// Tries several splittings and keeps the first that is accurate to rounding, or else the best.
NetlistPlan plan_netlist(const ExportedModel& exported);

/// Letters, digits and '_' only, starting with a letter.
std::string spice_name(std::string_view text);

/// One flat ".subckt NAME p1 ... pm ref" of resistors, capacitors and voltage-controlled sources.
std::string spice_text(const ExportedModel& exported, const NetlistPlan& plan, std::string_view name);

}  // namespace phstudy
