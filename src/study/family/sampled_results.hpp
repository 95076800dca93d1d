// An ordinary results file of a model over parameters, taken at the rows of a table.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace phstudy {

struct SampleRequest {
  std::filesystem::path results;
  /// The id of the model. Empty: the only one.
  std::string model;
  /// A CSV file with the column `device` and one for each parameter.
  std::filesystem::path points;
  std::filesystem::path output;
  /// Replace an output that is not an earlier sample.
  bool force = false;
};

struct SampleOutcome {
  std::size_t cases = 0;
  std::vector<std::string> warnings;
};

/// Writes the file whole or not at all. Throws std::runtime_error naming the file and the cause.
SampleOutcome write_sampled_results(const SampleRequest& request);

}  // namespace phstudy
