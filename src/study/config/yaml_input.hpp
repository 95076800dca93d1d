// YAML values that check themselves, and name their place in errors.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace phstudy {

/// A value of a YAML file that knows where it stands. Every complaint is a std::runtime_error of the form
/// "file:line: key: cause", and lists the valid choices where there are any.
class YamlValue {
 public:
  /// The one document in `bytes`, in any usual encoding; `file` only names it in errors. Aliases and `<<` are
  /// expanded, within the limits on size and nesting.
  static YamlValue parse(std::string_view bytes, const std::filesystem::path& file);
  /// Text from elsewhere, such as a flag, to be read by the same rules. `origin` names it in errors.
  static YamlValue scalar(std::string text, std::string origin);
  static YamlValue list(std::vector<YamlValue> items);
  /// Of scalars, which are named in errors by their origins alone.
  static YamlValue map(std::vector<std::pair<std::string, YamlValue>> entries, std::string origin);
  /// A scalar that stands where this value does.
  [[nodiscard]] YamlValue with_text(std::string text) const;

  [[nodiscard]] bool is_scalar() const { return kind_ == Kind::scalar; }
  [[nodiscard]] bool is_list() const { return kind_ == Kind::list; }
  [[nodiscard]] bool is_empty_list() const { return is_list() && children_.empty(); }
  [[nodiscard]] bool is_map() const { return kind_ == Kind::map; }
  /// The key under which this value, or the list that holds it, stands.
  [[nodiscard]] const std::string& key() const { return key_; }
  /// "file:line".
  [[nodiscard]] std::string place() const;
  [[noreturn]] void fail(std::string_view cause) const;

  /// The values of a map, in the file's order. A key with nothing after it counts as an empty map.
  [[nodiscard]] std::span<const YamlValue> entries() const;
  /// Fails unless this is a map with no other keys.
  void allow_keys(const std::vector<std::string_view>& keys) const;
  /// Null if the map has no such key.
  [[nodiscard]] const YamlValue* find(std::string_view key) const;
  [[nodiscard]] const YamlValue& at(std::string_view key) const;
  /// The items of a list that is not empty; any other value counts as a list of itself.
  [[nodiscard]] std::span<const YamlValue> items() const;

  [[nodiscard]] const std::string& text() const;
  /// The index of this text in `choices`, in any letter case.
  [[nodiscard]] std::size_t choice(const std::vector<std::string_view>& choices) const;
  [[nodiscard]] bool boolean() const;
  /// Whether this is the word "auto". Any other word fails, as neither that nor a number.
  [[nodiscard]] bool is_auto() const;
  /// Finite.
  [[nodiscard]] double number() const;
  [[nodiscard]] double positive_number() const;
  /// A finite number, and what follows it and its spaces.
  [[nodiscard]] std::pair<double, std::string_view> number_and_unit() const;
  [[nodiscard]] std::int64_t integer(std::int64_t least, std::int64_t most) const;
  /// A number and its unit, not negative: "10 MHz" or "5 rad/s"; "90 s" or "2 h"; "4 GB".
  [[nodiscard]] double hertz() const;
  [[nodiscard]] double seconds() const;
  [[nodiscard]] double bytes() const;

 private:
  friend class YamlTreeBuilder;
  enum class Kind { empty, scalar, list, map };
  struct Unit {
    std::string_view name;
    double factor;
  };

  [[nodiscard]] double quantity(std::span<const Unit> units) const;

  Kind kind_ = Kind::empty;
  std::string key_, text_;
  std::vector<YamlValue> children_;
  std::shared_ptr<const std::string> origin_;
  /// From 1; 0 outside a file.
  int line_ = 0;
};

/// The bytes of `file`, within the limit on its size.
std::string read_yaml_text(const std::filesystem::path& file);

/// `text` as a double-quoted YAML string.
std::string yaml_quoted(std::string_view text);
/// Such strings in brackets.
std::string yaml_list(std::vector<std::string> texts);

}  // namespace phstudy
