// The study's answers as JSON for the page.
#pragma once

#include "report/page_json.hpp"
#include "study/analysis/answers.hpp"

namespace phstudy {

/// Each table by its name, as {columns, rows, count} with at most a few thousand rows. The overlays are
/// packed curves, of as many groups as fit in about `overlay_bytes`. The best cases are left to the table of
/// cases.
Json answers_json(const Answers& answers, Index overlay_bytes);

}  // namespace phstudy
