// Finds what a mistyped command, key, value or name was meant to be.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace phstudy {

/// The choice that `typed` is a few slips away from, or else the only one that it starts, or the only one
/// that it adds to. Letter case, and '-' against '_', do not count. None if nothing is close.
std::optional<std::string_view> nearest_spelling(std::string_view typed,
                                                 const std::vector<std::string_view>& choices);

/// " (did you mean NEAREST?)", to follow the word in a message; empty if nothing is close.
std::string did_you_mean(std::string_view typed, const std::vector<std::string_view>& choices);

}  // namespace phstudy
