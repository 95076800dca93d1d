// Reads a large text file a piece at a time, so that it is never in memory whole.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string_view>

namespace phstudy {

using TakeText = std::function<void(std::string_view)>;

/// Hands `take` the file's text in pieces of whole lines, after decode_text and simplify_typography. A file
/// in UTF-16 or UTF-32 comes as one piece. Errors are std::invalid_argument; the caller adds the file's name.
void read_text_pieces(const std::filesystem::path& path, const TakeText& take,
                      std::size_t piece_bytes = std::size_t{1} << 16);

}  // namespace phstudy
