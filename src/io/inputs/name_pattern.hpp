// Takes device parameters from a file's name.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace phstudy {

/// A pattern such as "{lot}/{part}_*_{temperature}C". A field takes as little as it can but at least one
/// character, and '*' any text; neither takes a '/'.
class NamePattern {
 public:
  /// Throws std::invalid_argument if `text` is malformed or has no field.
  explicit NamePattern(std::string_view text);

  [[nodiscard]] const std::string& text() const { return text_; }
  /// The fields, if the pattern matches as many of the last parts of `path` as it has itself.
  [[nodiscard]] std::optional<std::map<std::string, std::string>> match(std::string_view path) const;

 private:
  struct Piece {
    enum class Kind { literal, field, anything } kind;
    std::string text;
  };
  std::string text_;
  std::vector<Piece> pieces_;
};

}  // namespace phstudy
