// Matches the cases of a plan with what earlier runs have stored.
#pragma once

#include <optional>
#include <vector>

#include "io/results/stored_cases.hpp"
#include "study/plan/plan.hpp"

namespace phstudy {

/// What an output already holds, by fingerprint.
class FinishedWork {
 public:
  struct Entry {
    Fingerprint fingerprint;
    bool has_model = false;
    /// Infinite unless a limit cut the fit short.
    double time_limit = infinity;
    /// The fit's time, which tells a copy from a second fit of the same case.
    double seconds = 0.0;
    StoredPlace place;
  };

  /// What a new results file for a plan does to the stored models.
  struct Turnover {
    /// How many of those in the results file and the parts it does not hold.
    std::size_t leaving = 0;
    /// Those of them that are not kept yet, in the order in which they are stored.
    std::vector<StoredPlace> to_keep;
    /// Whether these are just the models of the earlier results file.
    bool all_of_results = false;
    /// Files of kept models that it holds in full.
    std::vector<std::filesystem::path> needless_files;
  };

  explicit FinishedWork(const std::filesystem::path& output);

  /// What is stored for a case of `plan`: a model rather than a failure, the one that had the most time, and
  /// then the latest. Failures that hold for one run only count if `passing_too`.
  [[nodiscard]] std::optional<Entry> find(const Plan& plan, std::size_t index, bool passing_too) const;
  /// The stored fingerprints that no case of `plan` has, sorted.
  [[nodiscard]] std::vector<Fingerprint> outdated(const Plan& plan) const;
  [[nodiscard]] Turnover turnover(const Plan& plan) const;
  [[nodiscard]] StoredCases& store() { return store_; }

 private:
  void note(const CaseSummary& summary, StoredPlace place);
  /// The fingerprints whose models a new results file holds or improves on, sorted.
  [[nodiscard]] std::vector<Fingerprint> covered_by(const Plan& plan) const;

  /// Sorted by fingerprint, the preferred one of equals last.
  std::vector<Entry> entries_;
  StoredCases store_;
};

}  // namespace phstudy
