// The whole study as JSON for the page: its cases, statistics, answers and models over parameters.
#pragma once

#include <span>
#include <string>

#include "report/report.hpp"

namespace phstudy {

/// The table of cases is in the order `rows`. The overlays get about `overlay_bytes`.
std::string study_json(const ReportSource& source, std::span<const std::size_t> rows, Index overlay_bytes);

}  // namespace phstudy
