// The conclusions of a study: which models to use, what settings and bands do, and which devices are odd.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/results/answer_table.hpp"
#include "io/results/results_reader.hpp"
#include "study/analysis/case_notes.hpp"

namespace phstudy {

/// docs/answers.md describes the tables.
struct Answers {
  AnswerTable best{"best",
                   "case:text device:text band:text group:whole status:text order:whole rms_error "
                   "candidates:whole"};
  AnswerTable band_by_setting{"band_by_setting",
                              "setting:text value:text band:text count:whole failures:whole inaccurate:whole "
                              "rms_error_median rms_error_worst order_median order_worst"};
  AnswerTable error_by_order{
      "error_by_order",
      "band:text order:whole devices:whole rms_error_least rms_error_median rms_error_worst"};
  AnswerTable states_saved{"states_saved",
                           "device:text band:text wide_band:text rms_error order:whole wide_rms_error "
                           "wide_order:whole states_saved:whole basis:text"};
  AnswerTable states_saved_by_band{"states_saved_by_band",
                                   "band:text wide_band:text devices:whole left_out:whole order_median "
                                   "wide_order_median states_saved_median percent_saved_median"};
  AnswerTable groups{
      "groups", "group:whole band:text devices:whole judged:text outliers:whole spread description:text"};
  AnswerTable outliers{"outliers", "case:text device:text band:text group:whole kind:text reason:text"};
  AnswerTable overlays{"overlays",
                       "group:whole row:whole column:whole frequency_hz least p05 median p95 most"};

  [[nodiscard]] std::vector<const AnswerTable*> tables() const;
};

/// `group_by` names the device parameters whose values make the groups; if empty, they are chosen.
Answers draw_answers(const CaseNotes& notes, const std::vector<std::string>& group_by = {});

/// Into the root group of a results file.
void write_answers(const hdf5::Group& root, const Answers& answers);

/// Those stored in `results`, which `reader` has open. They are drawn from its cases instead if the study is
/// unfinished, the file has none, or `group_by` is given. Throws if no device has a parameter of `group_by`.
Answers answers_of(const std::filesystem::path& results, const ResultsReader& reader,
                   const std::vector<std::string>& group_by = {});

}  // namespace phstudy
