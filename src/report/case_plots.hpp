// Decides which cases get plots, and shares the report's size out among them.
#pragma once

#include "report/report.hpp"

namespace phstudy {

/// Writes a script element for each case that gets plots; its id holds the case's place in `rows`. Those that
/// were not chosen take at most `bytes` together.
void write_case_plots(const ReportSource& source, const ReportOptions& options,
                      std::span<const std::size_t> rows, Index bytes,
                      const std::function<void(std::string_view)>& write);

}  // namespace phstudy
