// Saves the models that are about to leave a results file, for a later run that wants them again.
#pragma once

#include "study/resume/finished_work.hpp"
#include "study/resume/output_place.hpp"

namespace phstudy {

/// Writes those of `turnover` as one more file in the output's kept folder. `info` describes it if there is
/// no earlier results file to do so. Returns how many are lost because they are damaged.
std::size_t keep_models(const FinishedWork::Turnover& turnover, StoredCases& store, const OutputPlace& place,
                        const StudyInfo& info);

/// Removes these files of kept models, and their folder once it is empty.
void remove_kept_files(const std::vector<std::filesystem::path>& files);

}  // namespace phstudy
