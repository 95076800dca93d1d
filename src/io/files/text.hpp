// Decodes text, takes it apart into lines, words and numbers, and quotes it in messages.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Text as tools and spreadsheets save it. Errors are std::invalid_argument; the caller adds the file's name.
namespace phstudy {

/// Throws "line <line>: <cause>".
[[noreturn]] void fail_at_line(std::size_t line, std::string_view cause);

/// Throws with the cause unless `path` is a regular file.
void require_regular_file(const std::filesystem::path& path);

/// The bytes of a regular file of at most `largest` bytes.
std::string read_bytes(const std::filesystem::path& path, std::uintmax_t largest);

/// UTF-8 without a byte-order mark, from UTF-8, UTF-16 (marked or not), marked UTF-32 or else Windows-1252,
/// which includes Latin-1. Throws on binary data. `guessed` is set if Windows-1252 had to be assumed.
std::string decode_text(std::string bytes, bool* guessed = nullptr);

/// Replaces no-break and other Unicode spaces by ' ', and the minus sign and full-width forms by their ASCII.
void simplify_typography(std::string& text);

/// Valid UTF-8 on one line: control characters are written \n, \r, \t or \xNN.
std::string printable(std::string_view text);
/// Printable ASCII, for the comments of formats that allow nothing else: other characters become '?'.
std::string ascii_line(std::string_view text);
/// Printable, shortened and in quotes, for a message.
std::string quote(std::string_view text);

constexpr bool is_control(char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7f; }
constexpr bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

std::string_view trimmed(std::string_view text);
/// Of ASCII letters only.
std::string lowercase(std::string_view text);
/// Removes the first blank-separated word from `text` and returns it; empty if there is none.
std::string_view take_word(std::string_view& text);
/// The trimmed pieces between separators.
std::vector<std::string> split(std::string_view text, char separator);

/// Lines that end in LF, CR or CRLF.
class LineReader {
 public:
  explicit LineReader(std::string_view text) : rest_(text) {}
  std::optional<std::string_view> next();
  /// Of the line last returned, counted from 1.
  [[nodiscard]] std::size_t number() const { return number_; }

 private:
  std::string_view rest_;
  std::size_t number_ = 0;
};

/// The whole of `text` as a number, in any locale. The decimal mark is '.' or ','; a leading '+', Fortran's
/// exponent letter D, "nan" and "inf" are understood. Overflow gives infinity and underflow zero.
std::optional<double> parse_number(std::string_view text);

/// The whole of `text` as an integer that is not negative.
std::optional<std::int64_t> parse_count(std::string_view text);

/// Hertz per unit for Hz, kHz, MHz, GHz, THz and rad/s in any letter case, except that mHz is not MHz.
std::optional<double> hertz_per(std::string_view unit);

}  // namespace phstudy
