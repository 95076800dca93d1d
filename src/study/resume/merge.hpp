// Gathers the finished cases into the results file.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "io/results/parametric_record.hpp"
#include "io/results/results_file.hpp"
#include "study/analysis/case_notes.hpp"
#include "study/analysis/statistics.hpp"
#include "study/journal/time_account.hpp"
#include "study/resume/output_place.hpp"

namespace phstudy {

/// As much of a results file as is worth printing after a run, whatever the size of the study.
struct Digest {
  /// Every case of a small study; of a large one, the first few that are not ok.
  std::vector<CaseSummary> cases;
  std::vector<StatisticsTable> statistics;
  RunTiming timing;
  /// A line on each model over parameters that did not fail.
  std::vector<std::string> parametric;
  /// Models of earlier runs that the new file does not hold, and those of them that were too damaged to keep.
  std::size_t models_leaving = 0, models_damaged = 0;
};

/// Builds the results file under a temporary name, from the parts and the earlier results. Unless finish()
/// succeeds, all is left as it was.
class Merge {
 public:
  /// `plan` and `place` must outlive it.
  Merge(const Plan& plan, StudyInfo info, const OutputPlace& place);
  ~Merge();
  Merge(const Merge&) = delete;
  Merge& operator=(const Merge&) = delete;

  /// Takes in the models that this run has saved so far, so that the other ranks compute meanwhile instead of
  /// waiting for it at the end. May be called often. Leaves any trouble for finish() to meet.
  void catch_up(const std::function<bool()>& should_stop);
  /// Adds the rest, puts the file in place, and only then removes the parts. The models that leave
  /// the results are kept first, unless `discard_kept`, which also drops those kept earlier. Returns nothing
  /// if a stop signal comes first.
  std::optional<Digest> finish(const TimeAccount& account, bool discard_kept,
                               std::span<const ParametricRecord> parametric);

 private:
  /// The file so far.
  struct Draft {
    Draft(const std::filesystem::path& path, const Plan& plan, const StudyInfo& info)
        : writer(path, plan.study().output, info),
          notes(notes_for(plan.study())),
          written(plan.size()),
          not_ok(plan.size()) {}

    ResultsWriter writer;
    StatisticsCollector statistics;
    CaseNotes notes;
    std::vector<bool> written, not_ok;
  };

  Draft& draft();
  void discard_draft();
  void add(std::size_t index, CaseRecord record);
  void add_new_models(const PosixFile& part, const std::function<bool()>& should_stop);

  const Plan& plan_;
  StudyInfo info_;
  const OutputPlace& place_;
  std::filesystem::path temporary_;
  std::optional<Draft> draft_;

  // For catching up.
  std::vector<std::pair<Fingerprint, std::size_t>> cases_by_fingerprint_;
  std::set<std::string> parts_seen_;
  Stopwatch age_;
  double next_look_seconds_ = 0.0;
};

}  // namespace phstudy
