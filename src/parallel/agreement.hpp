// Steps that all ranks take together, so that an error on one is an error on all.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "parallel/communicator.hpp"

// Everything here is collective.
namespace phstudy {

/// The `text` of the first rank that has any, on every rank.
std::string first_text(const Communicator& ranks, std::string text);

/// Runs `step` on every rank. If it throws on any, all throw a std::runtime_error with the first one's
/// message.
void together(const Communicator& ranks, const std::function<void()>& step);

/// The same for a step that the root rank takes while the others sleep.
void on_root(const Communicator& ranks, const std::function<void()>& step);

/// Sends each rank its entry of the root's `shares`.
std::string scatter_bytes(const Communicator& ranks, std::vector<std::string> shares);

/// Every rank's `bytes`, on the root only.
std::vector<std::string> gather_bytes(const Communicator& ranks, std::string bytes);

}  // namespace phstudy
