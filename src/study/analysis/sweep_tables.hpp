// What the swept settings do to error and order, band by band.
#pragma once

#include <span>

#include "io/results/answer_table.hpp"
#include "study/analysis/case_notes.hpp"

namespace phstudy {

/// A row for each value of each swept setting in each band.
void tabulate_band_by_setting(const CaseNotes& notes, std::span<const DeviceInBand> devices,
                              AnswerTable& table);

/// For each band and order, the least error that each device reaches with at most that many states. Only
/// devices with models of several orders count.
void tabulate_error_by_order(const CaseNotes& notes, std::span<const DeviceInBand> devices,
                             AnswerTable& table);

}  // namespace phstudy
