#include "io/files/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <memory>
#include <stdexcept>

#include "linalg/types.hpp"

namespace phstudy {
namespace {

using namespace std::string_view_literals;

/// `bytes` as UTF-8. A unit that is not valid in `encoding` becomes U+FFFD, and clears `valid`.
std::string recode(std::string_view bytes, const char* encoding, std::size_t unit, bool& valid) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw std::invalid_argument(
        fmt::format("this system cannot decode {}; save the file as UTF-8", encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 4096> block{};
  char* in = const_cast<char*>(bytes.data());  // iconv only reads it.
  for (std::size_t left = bytes.size(); left > 0;) {
    char* out = block.data();
    std::size_t room = block.size();
    const bool stuck =
        iconv(opened, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno != E2BIG;
    text.append(block.data(), out);
    if (stuck) {
      valid = false;
      text += "\uFFFD";
      in += std::min(unit, left);
      left -= std::min(unit, left);
    }
  }
  return text;
}

bool is_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < 0x80; });
}

std::string from_utf8_or_latin(std::string bytes, bool* guessed = nullptr) {
  if (is_ascii(bytes)) return bytes;
  // Line by line: a tool that writes UTF-8 may have copied a comment from one that does not.
  std::string text;
  for (std::string_view rest = bytes; !rest.empty();) {
    const std::string_view line = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
    rest.remove_prefix(line.size());
    bool valid = true;
    if (!is_ascii(line)) recode(line, "UTF-8", 1, valid);
    if (!valid && guessed != nullptr) *guessed = true;
    text += valid ? std::string(line) : recode(line, "WINDOWS-1252", 1, valid);
  }
  return text;
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
const char* unmarked_utf16(std::string_view bytes) {
  const std::string_view start = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t k = 0; k < start.size(); ++k) zeros.at(k % 2) += start[k] == '\0' ? 1 : 0;
  if (3 * zeros[1] > start.size() && 20 * zeros[0] < start.size()) return "UTF-16LE";
  if (3 * zeros[0] > start.size() && 20 * zeros[1] < start.size()) return "UTF-16BE";
  return nullptr;
}

std::string from_any_encoding(std::string bytes, bool* guessed) {
  constexpr std::array<std::pair<std::string_view, const char*>, 4> marks{{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                                           {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                                           {"\xFF\xFE"sv, "UTF-16LE"},
                                                                           {"\xFE\xFF"sv, "UTF-16BE"}}};
  bool valid = true;
  for (const auto& [mark, encoding] : marks) {
    if (bytes.starts_with(mark)) return recode(bytes, encoding, mark.size(), valid);
  }
  if (const char* encoding = unmarked_utf16(bytes)) return recode(bytes, encoding, 2, valid);
  if (bytes.starts_with("\uFEFF")) bytes.erase(0, 3);
  return from_utf8_or_latin(std::move(bytes), guessed);
}

}  // namespace

void fail_at_line(std::size_t line, std::string_view cause) {
  throw std::invalid_argument(fmt::format("line {}: {}", line, cause));
}

void require_regular_file(const std::filesystem::path& path) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (is_regular_file(status)) return;
  if (is_directory(status)) throw std::invalid_argument("it is a folder, not a file");
  if (exists(status)) throw std::invalid_argument("it is not a regular file");
  std::error_code not_a_link;
  const auto target = std::filesystem::read_symlink(path, not_a_link);
  if (not_a_link) throw std::invalid_argument("cannot read: " + error.message());
  throw std::invalid_argument(
      fmt::format("it is a dangling link to {}: {}", quote(target.string()), error.message()));
}

std::string read_bytes(const std::filesystem::path& path, std::uintmax_t largest) {
  require_regular_file(path);
  const auto unreadable = [](int error) {
    return std::invalid_argument("cannot read: " + std::generic_category().message(error));
  };
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw unreadable(error.value());
  if (size > largest) {
    throw std::invalid_argument(fmt::format("its {} bytes are above the limit of {}", size, largest));
  }
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) throw unreadable(errno);
  std::string bytes(size, '\0');
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  if (std::ferror(file.get()) != 0) throw unreadable(errno);
  return bytes;
}

std::string decode_text(std::string bytes, bool* guessed) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw std::invalid_argument("it is a workbook or a zip archive, not text; save it as CSV, or unpack it");
  }
  if (bytes.starts_with("\x1F\x8B")) throw std::invalid_argument("it is compressed with gzip; unpack it");
  std::string text = from_any_encoding(std::move(bytes), guessed);
  std::size_t marks = 0;
  while (std::string_view(text).substr(marks).starts_with("\uFEFF")) marks += 3;
  text.erase(0, marks);
  // DOS ends a file with Ctrl-Z, and some instruments pad it with zeros.
  text.erase(text.find_last_not_of("\0\x1A"sv) + 1);
  if (text.find('\0') != std::string::npos) throw std::invalid_argument("it holds binary data, not text");
  return text;
}

void simplify_typography(std::string& text) {
  if (is_ascii(text)) return;
  constexpr auto plain = std::to_array<std::pair<std::string_view, char>>({{"\u00A0", ' '},
                                                                           {"\u2007", ' '},
                                                                           {"\u2009", ' '},
                                                                           {"\u202F", ' '},
                                                                           {"\u3000", ' '},
                                                                           {"\uFEFF", ' '},
                                                                           {"\u2212", '-'}});
  std::size_t out = 0;
  for (std::size_t in = 0; in < text.size(); ++out) {
    const std::string_view rest = std::string_view(text).substr(in);
    if (const auto start = rest.substr(0, 3); start >= "\uFF01" && start <= "\uFF5E" && start.size() == 3) {
      // The full-width forms follow ASCII's order.
      text[out] = static_cast<char>(' ' + ((start[1] & 1) << 6) + (start[2] & 0x3F));
      in += 3;
      continue;
    }
    const auto* found = std::find_if(plain.begin(), plain.end(),
                                     [&](const auto& pair) { return rest.starts_with(pair.first); });
    text[out] = found == plain.end() ? text[in] : found->second;
    in += found == plain.end() ? 1 : found->first.size();
  }
  text.resize(out);
}

std::string printable(std::string_view text) {
  std::string shown;
  for (const char c : from_utf8_or_latin(std::string(text))) {
    if (!is_control(c)) {
      shown += c;
    } else if (const auto at = "\n\r\t"sv.find(c); at != std::string_view::npos) {
      shown += {'\\', "nrt"[at]};
    } else {
      shown += fmt::format("\\x{:02X}", static_cast<unsigned char>(c));
    }
  }
  return shown;
}

std::string ascii_line(std::string_view text) {
  std::string line;
  for (const char c : printable(text)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < 0x80 || byte >= 0xC0) line += byte < 0x80 ? c : '?';
  }
  return line;
}

std::string quote(std::string_view text) {
  std::size_t length = 60;
  if (text.size() <= length) return "'" + printable(text) + "'";
  while (length > 56 && (static_cast<unsigned char>(text[length]) & 0xC0) == 0x80) --length;
  return "'" + printable(text.substr(0, length)) + "...'";
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string_view take_word(std::string_view& text) {
  std::size_t first = 0;
  while (first < text.size() && is_blank(text[first])) ++first;
  std::size_t last = first;
  while (last < text.size() && !is_blank(text[last])) ++last;
  const std::string_view word = text.substr(first, last - first);
  text.remove_prefix(last);
  return word;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  for (std::size_t first = 0; first <= text.size();) {
    const std::size_t last = std::min(text.find(separator, first), text.size());
    pieces.emplace_back(trimmed(text.substr(first, last - first)));
    first = last + 1;
  }
  return pieces;
}

std::optional<std::string_view> LineReader::next() {
  if (rest_.empty()) return std::nullopt;
  std::size_t length = 0;
  while (length < rest_.size() && rest_[length] != '\n' && rest_[length] != '\r') ++length;
  const std::string_view line = rest_.substr(0, length);
  rest_.remove_prefix(length);
  rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, rest_.size()));
  ++number_;
  return line;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  double value = 0.0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (end == text.data() + text.size()) {
    if (error == std::errc{}) return value;
    const bool tiny = lowercase(text).find("e-") != std::string::npos;
    return std::copysign(tiny ? 0.0 : infinity, text.front() == '-' ? -1.0 : 1.0);
  }
  if (text.find_first_of(",dD") == std::string_view::npos) return std::nullopt;
  std::string plain = lowercase(text);
  std::replace(plain.begin(), plain.end(), ',', '.');
  std::replace(plain.begin(), plain.end(), 'd', 'e');
  return parse_number(plain);
}

std::optional<std::int64_t> parse_count(std::string_view text) {
  std::int64_t count = -1;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc{} || end != text.data() + text.size() || count < 0) return std::nullopt;
  return count;
}

std::optional<double> hertz_per(std::string_view unit) {
  if (unit == "mHz") return 1e-3;
  constexpr auto units = std::to_array<std::pair<std::string_view, double>>(
      {{"hz", 1.0}, {"khz", 1e3}, {"mhz", 1e6}, {"ghz", 1e9}, {"thz", 1e12}, {"rad/s", 1.0 / two_pi}});
  const std::string lower = lowercase(unit);
  for (const auto& [name, hertz] : units) {
    if (lower == name) return hertz;
  }
  return std::nullopt;
}

}  // namespace phstudy
