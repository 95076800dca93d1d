// The commented study file that a new study starts from.
#pragma once

#include <set>
#include <string>

#include "study/config/study.hpp"

namespace phstudy {

/// What a look at the first input files found. The examples in the template are made to suit it.
struct InputPreview {
  std::size_t files = 0, files_read = 0, devices = 0;
  double lowest_hz = infinity, highest_hz = 0.0;
  /// What every device covers. The ends are crossed if there is no such span.
  double shared_from_hz = 0.0, shared_to_hz = infinity;
  std::set<std::string> numeric_parameters = {};
};

/// The text for `file`, with the inputs and input options of `study`, whose paths start from the current
/// folder. A line that starts with "# " is a key to be switched on. `schema` may be empty.
std::string study_template(const Study& study, const std::filesystem::path& file, const InputPreview& preview,
                           const std::filesystem::path& schema);

}  // namespace phstudy
