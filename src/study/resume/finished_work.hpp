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
    StoredPlace place;
  };

  explicit FinishedWork(const std::filesystem::path& output);

  /// What is stored for a case of `plan`: a model rather than a failure, and then the latest. Failures that
  /// hold for one run only count if `passing_too`.
  [[nodiscard]] std::optional<Entry> find(const Plan& plan, std::size_t index, bool passing_too) const;
  /// The stored fingerprints that no case of `plan` has, sorted.
  [[nodiscard]] std::vector<Fingerprint> outdated(const Plan& plan) const;
  [[nodiscard]] StoredCases& store() { return store_; }

 private:
  /// Sorted by fingerprint, the preferred one of equals last.
  std::vector<Entry> entries_;
  StoredCases store_;
};

}  // namespace phstudy
