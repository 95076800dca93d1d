// What all the JSON that the page's scripts read has in common.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "report/packed_curve.hpp"

namespace phstudy {

using Json = nlohmann::json;

/// Five digits are more than the page shows, and a third as long as all of them. NaN becomes null.
Json short_number(double value, int digits = 5);

/// [unit, step, count, text].
Json packed_json(const Vector& values, const CurveScale& scale);
inline Json packed_json(const Vector& values, double step) {
  return packed_json(values, scale_for(values, step));
}

/// Holds no '<', so it is safe inside a script element.
std::string script_safe(const Json& json);

}  // namespace phstudy
