#include "io/inputs/name_pattern.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"

namespace phstudy {

NamePattern::NamePattern(std::string_view text) : text_(text) {
  const auto refuse = [&](std::string_view cause) {
    throw std::invalid_argument(fmt::format(
        "the name pattern {} {}; write it like '{{part}}_{{temperature}}C'", quote(text_), cause));
  };
  if (text.size() > limits::name_bytes) refuse(fmt::format("is longer than {} bytes", limits::name_bytes));
  std::set<std::string_view> fields;
  while (!text.empty()) {
    std::size_t length = 1;
    if (text.front() == '*') {
      pieces_.push_back({Piece::Kind::anything, {}});
    } else if (text.front() == '{' || text.front() == '}') {
      const std::size_t close = text.find_first_of("{}", 1);
      if (text.front() == '}' || close == std::string_view::npos || text[close] != '}')
        refuse("has an unmatched brace");
      const std::string_view name = trimmed(text.substr(1, close - 1));
      if (name.empty()) refuse("has a field without a name");
      if (!fields.insert(name).second) refuse(fmt::format("has the field {} twice", quote(name)));
      if (!pieces_.empty() && pieces_.back().kind == Piece::Kind::field)
        refuse("has two fields with nothing between them");
      pieces_.push_back({Piece::Kind::field, printable(name)});
      length = close + 1;
    } else {
      length = std::min(text.find_first_of("{}*"), text.size());
      pieces_.push_back({Piece::Kind::literal, std::string(text.substr(0, length))});
    }
    text.remove_prefix(length);
  }
  if (fields.empty()) refuse("has no field");
}

std::optional<std::map<std::string, std::string>> NamePattern::match(std::string_view path) const {
  while (std::count(path.begin(), path.end(), '/') > std::count(text_.begin(), text_.end(), '/')) {
    path.remove_prefix(path.find('/') + 1);
  }
  // end[k][at]: where piece k ends if it starts at `at` and the later pieces match the rest.
  constexpr std::size_t none = std::string_view::npos;
  std::vector<std::vector<std::size_t>> end(pieces_.size() + 1, std::vector(path.size() + 1, none));
  end.back().back() = path.size();
  for (std::size_t k = pieces_.size(); k-- > 0;) {
    const Piece& piece = pieces_[k];
    const auto& later = end[k + 1];
    for (std::size_t at = path.size() + 1; at-- > 0;) {
      if (piece.kind == Piece::Kind::literal) {
        const std::size_t after = at + piece.text.size();
        if (path.substr(at).starts_with(piece.text) && later[after] != none) end[k][at] = after;
      } else if (piece.kind == Piece::Kind::anything && later[at] != none) {
        end[k][at] = at;
      } else if (at < path.size() && path[at] != '/') {
        end[k][at] = later[at + 1] != none ? at + 1 : end[k][at + 1];
      }
    }
  }
  if (end[0][0] == none) return std::nullopt;
  std::map<std::string, std::string> fields;
  for (std::size_t k = 0, at = 0; k < pieces_.size(); at = end[k++][at]) {
    if (pieces_[k].kind == Piece::Kind::field) fields[pieces_[k].text] = path.substr(at, end[k][at] - at);
  }
  return fields;
}

}  // namespace phstudy
