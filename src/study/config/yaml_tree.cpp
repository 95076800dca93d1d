// Builds a YamlValue from yaml-cpp's events, which lets the limits apply before anything is expanded.
#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <sstream>
#include <utility>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "study/config/yaml_input.hpp"

namespace phstudy {

class YamlTreeBuilder : public YAML::EventHandler {
 public:
  explicit YamlTreeBuilder(const std::filesystem::path& file)
      : origin_(std::make_shared<const std::string>(file.string())) {
    root_ = node(YamlValue::Kind::empty, 1);
  }

  /// Comments may then hold any byte, but values only ASCII.
  void set_unknown_code_page(bool unknown) { unknown_code_page_ = unknown; }
  YamlValue take_root() { return std::move(root_); }
  [[noreturn]] void fail(int line, std::string_view cause) const {
    node(YamlValue::Kind::empty, line).fail(cause);
  }

  void OnDocumentStart(const YAML::Mark&) override { ++documents_; }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    attach(node(YamlValue::Kind::empty, mark.line + 1), anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                const std::string& text) override {
    YamlValue value = node(YamlValue::Kind::scalar, mark.line + 1);
    if (text.find('\0') != std::string::npos) value.fail("text cannot hold a NUL character");
    if (unknown_code_page_ && std::ranges::any_of(text, [](unsigned char byte) { return byte >= 0x80; })) {
      value.fail("the file is not UTF-8, so the letters here are ambiguous; save it as UTF-8");
    }
    value.text_ = text;
    spend(value, 0, value.line_);
    attach(std::move(value), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) fail(mark.line + 1, "an alias cannot stand inside the value that it names");
    if (++aliases_ > limits::yaml_aliases)
      fail(mark.line + 1, fmt::format("more than {} aliases", limits::yaml_aliases));
    spend(found->second, open_.size(), mark.line + 1);
    attach(found->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value) override {
    open(YamlValue::Kind::list, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value) override {
    open(YamlValue::Kind::map, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct OpenCollection {
    YamlValue value;
    YAML::anchor_t anchor;
    std::optional<YamlValue> pending_key;
    std::set<std::string> keys;
    /// The entries that `<<` brought, which the map's own override.
    std::vector<YamlValue> inherited;
  };

  [[nodiscard]] YamlValue node(YamlValue::Kind kind, int line) const {
    YamlValue value;
    value.kind_ = kind;
    value.origin_ = origin_;
    value.line_ = line;
    return value;
  }

  /// Charges one more copy of `value`, placed at `depth`, to the limits. Long text counts as many values.
  void spend(const YamlValue& value, std::size_t depth, int line) {
    values_ += 1 + (value.text_.size() + value.key_.size()) / 64;
    if (values_ > limits::yaml_nodes) {
      fail(line, fmt::format("more than {} values, counting every use of an alias", limits::yaml_nodes));
    }
    if (std::cmp_greater(depth, limits::yaml_depth))
      fail(line, fmt::format("nested more than {} deep", limits::yaml_depth));
    for (const YamlValue& child : value.children_) spend(child, depth + 1, line);
  }

  void open(YamlValue::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    open_.push_back({node(kind, mark.line + 1), anchor, {}, {}, {}});
    spend(open_.back().value, open_.size(), mark.line + 1);
  }

  void close() {
    OpenCollection done = std::move(open_.back());
    open_.pop_back();
    for (YamlValue& entry : done.inherited) {
      if (done.keys.insert(entry.key_).second) done.value.children_.push_back(std::move(entry));
    }
    attach(std::move(done.value), done.anchor);
  }

  void attach(YamlValue value, YAML::anchor_t anchor) {
    // yaml-cpp reports empty values without end on some malformed text.
    if (value.kind_ == YamlValue::Kind::empty) spend(value, 0, value.line_);
    if (anchor != YAML::NullAnchor) {
      spend(value, 0, value.line_);
      anchors_[anchor] = value;
    }
    if (open_.empty()) {
      if (documents_ == 1)
        root_ = std::move(value);
      else if (value.kind_ != YamlValue::Kind::empty)
        fail(value.line_, "a second document; one is expected");
    } else if (open_.back().value.is_list()) {
      open_.back().value.children_.push_back(std::move(value));
    } else if (open_.back().pending_key) {
      add_entry(open_.back(), std::move(value));
    } else {
      if (!value.is_scalar()) fail(value.line_, "a key must be a word");
      open_.back().pending_key = std::move(value);
    }
  }

  void add_entry(OpenCollection& map, YamlValue value) {
    const YamlValue key = std::move(*map.pending_key);
    map.pending_key.reset();
    value.line_ = key.line_;
    value.key_ = key.text_;
    if (key.text_ == "<<") {
      for (const YamlValue& source : value.items()) {
        map.inherited.insert(map.inherited.end(), source.entries().begin(), source.entries().end());
      }
      return;
    }
    if (!map.keys.insert(key.text_).second) value.fail("this key is given twice");
    if (value.is_list()) {
      for (YamlValue& item : value.children_) item.key_ = key.text_.substr(0, 63);
    }
    map.value.children_.push_back(std::move(value));
  }

  std::shared_ptr<const std::string> origin_;
  YamlValue root_;
  std::vector<OpenCollection> open_;
  std::map<YAML::anchor_t, YamlValue> anchors_;
  std::size_t values_ = 0;
  std::size_t aliases_ = 0;
  int documents_ = 0;
  bool unknown_code_page_ = false;
};

namespace {

/// What to try, for the mistakes behind most of yaml-cpp's complaints.
std::string_view yaml_advice(std::string_view line) {
  if (line.substr(0, line.find_first_not_of(" \t")).find('\t') != std::string_view::npos) {
    return "; indent with spaces, not tabs";
  }
  if (line.starts_with("```")) return "; remove the lines of backticks";
  if (line.find('*') != std::string_view::npos) return "; put a pattern that starts with * in quotes";
  if (line.find('\\') != std::string_view::npos) return "; write paths with /, or in single quotes";
  return "";
}

}  // namespace

std::string read_yaml_text(const std::filesystem::path& file) {
  try {
    return read_bytes(file, limits::study_file_bytes);
  } catch (const std::invalid_argument& error) {
    throw std::runtime_error(fmt::format("{}: {}", file.string(), error.what()));
  }
}

YamlValue YamlValue::parse(std::string_view bytes, const std::filesystem::path& file) {
  YamlTreeBuilder builder(file);
  if (bytes.size() > limits::study_file_bytes)
    builder.fail(1, fmt::format("larger than {} bytes", limits::study_file_bytes));
  std::string text;
  try {
    const std::string decoded = decode_text(std::string(bytes));
    // UTF-8 is decoded by dropping its mark, and UTF-16 and UTF-32 are told by their NULs.
    builder.set_unknown_code_page(!bytes.ends_with(decoded) && bytes.find('\0') == std::string_view::npos);
    // yaml-cpp does not know a lone CR as the end of a line.
    LineReader lines(decoded);
    while (const auto line = lines.next()) (text += *line) += '\n';
  } catch (const std::invalid_argument& error) {
    builder.fail(1, error.what());
  }
  simplify_typography(text);
  // yaml-cpp would take a NUL for a sign of UTF-16.
  if (text.find('\0') != std::string::npos) builder.fail(1, "this is not a text file");
  std::istringstream stream(text);
  try {
    YAML::Parser parser(stream);
    if (parser.HandleNextDocument(builder)) parser.HandleNextDocument(builder);
  } catch (const YAML::Exception& error) {
    std::istringstream lines(text);
    std::string line;
    for (int k = 0; k <= error.mark.line; ++k) std::getline(lines, line);
    builder.fail(error.mark.line + 1, fmt::format("not valid YAML: {}{}", error.msg, yaml_advice(line)));
  }
  return builder.take_root();
}

}  // namespace phstudy
