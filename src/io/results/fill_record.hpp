// Turns what a fit returns into what is stored of its case.
#pragma once

#include "io/results/case_record.hpp"

namespace phstudy {

/// Moves the result, so that a large model is never held twice.
void fill_record(CaseRecord& record, FitResult&& result);

}  // namespace phstudy
