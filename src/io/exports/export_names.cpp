#include "io/exports/export_names.hpp"

#include <fmt/format.h>

#include <array>
#include <map>

#include "io/files/text.hpp"

namespace phstudy {
namespace {

/// The Latin spellings of the code points from `first` on; '-' stands for none.
struct Alphabet {
  char32_t first;
  std::string_view spellings;
};

constexpr auto alphabets = std::to_array<Alphabet>({
    {U'\u00B5', "u"},
    {U'\u00C0',
     "A A A A A A Ae C E E E E I I I I D N O O O O O x O U U U U Y Th ss a a a a a a ae c e e e e i i i "
     "i d n o o o o o _ o u u u u y th y A a A a A a C c C c C c C c D d D d E e E e E e E e E e G g G g "
     "G g G g H h H h I i I i I i I i I i IJ ij J j K k k L l L l L l L l L l N n N n N n n N n O o O o "
     "O o Oe oe R r R r R r S s S s S s S s T t T t T t U u U u U u U u U u U u W w Y y Y Z z Z z Z z s "},
    {U'\u0386',
     "A _ E I I _ O _ Y O i A B G D E Z I Th I K L M N X O P R _ S T Y F Ch Ps O I Y a e i i y a b g d e "
     "z i th i k l m n x o p r s s t y f ch ps o i y o y o "},
    {U'\u0400',
     "E Yo Dj Gj Ye Dz I Yi J Lj Nj C Kj I U Dz A B V G D E Zh Z I Y K L M N O P R S T U F Kh Ts Ch Sh "
     "Shch - Y - E Yu Ya a b v g d e zh z i y k l m n o p r s t u f kh ts ch sh shch - y - e yu ya e yo "
     "dj gj ye dz i yi j lj nj c kj i u dz "},
    {U'\u2126', "Ohm"},
});

/// Controls, spaces, punctuation and marks of direction, which have no place in a file's name.
bool is_separator_point(char32_t point) {
  const auto within = [&](char32_t first, char32_t last) { return point >= first && point <= last; };
  return (point < 0xC0 && point != 0xB5) || point == 0x61C || within(0x2000, 0x206F) ||
         within(0x3000, 0x3004) || within(0x3008, 0x3020) || point == 0xFEFF;
}

std::string latin_spelling(char32_t point) {
  for (const Alphabet& alphabet : alphabets) {
    std::string_view rest = alphabet.spellings;
    for (char32_t at = alphabet.first; at <= point && !trimmed(rest).empty(); ++at) {
      const std::string_view spelling = take_word(rest);
      if (at == point) return std::string(spelling == "-" ? "" : spelling);
    }
  }
  const bool accent = point >= 0x300 && point <= 0x36F;
  return accent ? "" : fmt::format("u{:04X}", static_cast<std::uint32_t>(point));
}

/// Removes the first character from valid UTF-8.
char32_t take_code_point(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t length = lead < 0x80 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  char32_t point = length == 1 ? lead : lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1))
    point = point << 6U | (static_cast<unsigned char>(next) & 0x3FU);
  text.remove_prefix(length);
  return point;
}

ExportName export_name(std::string_view text) {
  constexpr std::size_t longest_subcircuit = 100, longest_file_bytes = 200;
  const std::string valid = printable(text);
  ExportName name;
  for (std::string_view rest = valid; !rest.empty();) {
    const std::string_view before = rest;
    const char32_t point = take_code_point(rest);
    std::string kept(before.substr(0, before.size() - rest.size())), spelled = kept;
    if (!is_letter(kept.front()) && !is_digit(kept.front())) {
      spelled = is_separator_point(point) ? "_" : latin_spelling(point);
      if (spelled == "_") kept = "_";
    }
    name.subcircuit += spelled;
    if (name.file.size() < longest_file_bytes) name.file += kept;
  }
  if (name.subcircuit.empty() || !is_letter(name.subcircuit.front()))
    name = {"model_" + name.subcircuit, "model_" + name.file};
  const bool same = name.file == name.subcircuit.substr(0, name.file.size());
  name.subcircuit.resize(std::min(name.subcircuit.size(), longest_subcircuit));
  if (same) name.file = name.subcircuit;
  return name;
}

}  // namespace

std::string spice_name(std::string_view text) { return export_name(text).subcircuit; }

std::vector<ExportName> distinct_export_names(const std::vector<std::string>& texts) {
  std::map<std::string, int> uses;
  std::vector<ExportName> names;
  for (const std::string_view text : texts) {
    const ExportName base = export_name(text);
    ExportName name = base;
    while (uses[lowercase(name.subcircuit)] > 0) {
      const std::string suffix = fmt::format("_{}", ++uses[lowercase(base.subcircuit)]);
      name = {base.subcircuit + suffix, base.file + suffix};
    }
    uses[lowercase(name.subcircuit)] = 1;
    names.push_back(std::move(name));
  }
  return names;
}

}  // namespace phstudy
