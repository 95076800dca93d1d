// Finds the devices whose response, error or order stands apart from their group's.
#pragma once

#include "study/analysis/device_groups.hpp"
#include "study/analysis/group_response.hpp"

namespace phstudy {

/// `rows` holds the best case of each device of the group. Adds a row for each finding, and returns the
/// number of devices that have one.
std::size_t tabulate_outliers(const CaseNotes& notes, std::span<const std::size_t> rows,
                              const GroupResponse& response, std::size_t group, AnswerTable& table);

/// "S21", or "S12,3" where a port has two digits. Row and column count from 1.
std::string entry_text(Parameter parameter, Index row, Index column);

}  // namespace phstudy
