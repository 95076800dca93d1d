// What limiting the band buys: the states of a band's model against those of a wider band's, at equal error.
#pragma once

#include <span>

#include "io/results/answer_table.hpp"
#include "study/analysis/case_notes.hpp"

namespace phstudy {

/// Compares each band of each device with the widest band around it. Both errors are taken over the samples
/// of the narrow band.
void tabulate_states_saved(const CaseNotes& notes, std::span<const DeviceInBand> devices,
                           AnswerTable& by_device, AnswerTable& by_band);

}  // namespace phstudy
