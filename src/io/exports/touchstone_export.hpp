// A model as a Touchstone file, every sample of which is checked to be passive as it is read back.
#pragma once

#include "io/exports/export_model.hpp"

namespace phstudy {

/// `path` only decides the version and must fit the port count. Adds to `warnings`, or throws
/// std::runtime_error, if the samples are too far from the model.
std::string touchstone_export_text(const ExportedModel& exported, const ExportOptions& options,
                                   const std::filesystem::path& path, std::vector<std::string>& warnings);

}  // namespace phstudy
