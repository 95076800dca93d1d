#include "io/files/text_pieces.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <fstream>
#include <stdexcept>
#include <string>
#include <utility>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"

namespace phstudy {

void read_text_pieces(const std::filesystem::path& path, const TakeText& take, std::size_t piece_bytes) {
  const auto pass_on = [&](std::string bytes) {
    std::string text = decode_text(std::move(bytes));
    simplify_typography(text);
    take(text);
  };
  require_regular_file(path);
  std::ifstream file(path, std::ios::binary);
  std::string block(piece_bytes, '\0'), pending;
  for (bool first = true; !file.eof(); first = false) {
    file.read(block.data(), std::ssize(block));
    if (file.fail() && !file.eof())
      throw std::invalid_argument("cannot read: " + std::generic_category().message(errno));
    const std::string_view bytes(block.data(), static_cast<std::size_t>(file.gcount()));
    // In wide text, a byte does not tell where a line ends.
    if (first && bytes.find('\0') != std::string_view::npos) {
      pass_on(read_bytes(path, limits::text_file_bytes));
      return;
    }
    // A carriage return at the block's end may be half of CRLF.
    const std::size_t end =
        bytes.substr(0, bytes.size() - (bytes.ends_with('\r') ? 1 : 0)).find_last_of("\r\n") + 1;
    if (end > 0) pass_on(std::exchange(pending, {}).append(bytes.substr(0, end)));
    pending += bytes.substr(end);
    if (pending.size() > limits::text_file_bytes)
      throw std::invalid_argument(
          fmt::format("a line is above the limit of {} bytes", limits::text_file_bytes));
  }
  pass_on(std::move(pending));
}

}  // namespace phstudy
