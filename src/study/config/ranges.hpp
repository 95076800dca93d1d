// Spells out what a study gives by its two ends: the values of a sweep, and the edges of a split band.
#pragma once

#include <vector>

#include "study/config/yaml_input.hpp"

namespace phstudy {

/// Reads `spacing` of `map`: linear, which is the default, or log.
bool has_log_spacing(const YamlValue& map);

/// `count` points, at least two, with `from` and `to` among them.
std::vector<double> spaced_points(double from, double to, std::size_t count, bool logarithmic);

/// The values of {from, to, step} or {from, to, count, spacing}, each as if written in the range's place.
/// The ends may have a unit. `whole` rounds the values and drops the repeats.
std::vector<YamlValue> range_values(const YamlValue& range, bool whole);

}  // namespace phstudy
