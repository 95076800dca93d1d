// Lets `phstudy fit` write a netlist, another export or the report, with the results file beside it.
#pragma once

#include <filesystem>

#include "cli/study_flags.hpp"

namespace phstudy {

/// Runs `study`, and writes what the extension of its output asks for. Collective.
ExitCode fit_to_output(Study study, const StudyFlags& study_flags, const RunFlags& run_flags);

}  // namespace phstudy
