#include "io/inputs/csv/csv_columns.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "io/files/text.hpp"

namespace phstudy {
namespace {

using ColumnPart = ColumnMeaning::Part;

struct HeaderWord {
  ColumnPart part = ColumnPart::none;
  std::optional<Parameter> parameter;
};

const std::map<std::string, HeaderWord>& header_vocabulary() {
  static const auto words = [] {
    std::map<std::string, HeaderWord> made;
    const auto add = [&](std::string_view names, ColumnPart part, std::optional<Parameter> parameter = {}) {
      for (const std::string& name : split(names, ' ')) made[name] = {part, parameter};
    };
    add("f freq freqs frq frequency frequencies frequenz frequence fréquence frecuencia frequenza stimulus "
        "omega",
        ColumnPart::frequency);
    add("re real realteil", ColumnPart::real);
    add("im img imag imaginary imaginärteil", ColumnPart::imaginary);
    add("mag magnitude abs mod modulus amplitude linmag betrag", ColumnPart::magnitude);
    add("db logmag", ColumnPart::decibel);
    add("phase ph phz phs pha ang angle arg theta phi winkel", ColumnPart::phase);
    add("r rs esr resistance", ColumnPart::real, Parameter::Z);
    add("x xs reactance", ColumnPart::imaginary, Parameter::Z);
    add("g gp conductance", ColumnPart::real, Parameter::Y);
    add("b bp susceptance", ColumnPart::imaginary, Parameter::Y);
    add("s sparam sparams", ColumnPart::none, Parameter::S);
    add("z impedance impedanz", ColumnPart::none, Parameter::Z);
    add("y admittance admittanz", ColumnPart::none, Parameter::Y);
    add("part of in lin linear u unitless", ColumnPart::none);
    return made;
  }();
  return words;
}

/// Spells symbols out, so that a header is made of words, numbers and punctuation.
std::string spell_symbols(std::string_view header) {
  constexpr auto symbols = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"Ohm-1", "siemens"}, {"''(b)", " im "},    {"'(a)", " re "},    {"\u03A9", "Ohm"},
       {"\u2126", "Ohm"},    {"µ", "u"},           {"μ", "u"},          {"°", " deg "},
       {"º", " deg "},       {"θ", " phase "},     {"Θ", " phase "},    {"φ", " phase "},
       {"ϕ", " phase "},     {"Φ", " phase "},     {"∠", " phase "},    {"ω", " omega "},
       {"''", " im "},       {"\"", " im "},       {"″", " im "},       {"'", " re "},
       {"′", " re "},        {"|", " abs "},       {"%", " percent "},  {"rad/sec", " radps "},
       {"rad/s", " radps "}, {"Rad/s", " radps "}, {"RAD/S", " radps "}});
  std::string text;
  while (!header.empty()) {
    const auto* found = std::find_if(symbols.begin(), symbols.end(),
                                     [&](const auto& symbol) { return header.starts_with(symbol.first); });
    text += found == symbols.end() ? header.substr(0, 1) : found->second;
    header.remove_prefix(found == symbols.end() ? 1 : found->first.size());
  }
  return text;
}

struct HeaderToken {
  std::string text;
  /// After "[", "/" or " (", where a unit stands.
  bool in_unit_place = false;
  bool divides = false;
};

bool is_word_byte(char c) { return is_letter(c) || static_cast<unsigned char>(c) >= 0x80; }

std::optional<double> prefixed_unit(std::string_view word, std::string_view unit) {
  if (!lowercase(word).ends_with(unit) || word.size() > unit.size() + 1) return std::nullopt;
  if (word.size() == unit.size()) return 1.0;
  // In a header of capitals, M may be milli or mega.
  if (word.starts_with("MOH") || word == "MS") return std::nullopt;
  constexpr std::string_view prefixes = "nuUmkKMG";
  constexpr std::array<double, prefixes.size()> factors{1e-9, 1e-6, 1e-6, 1e-3, 1e3, 1e3, 1e6, 1e9};
  const std::size_t at = prefixes.find(word.front());
  return at == std::string_view::npos ? std::nullopt : std::optional(factors.at(at));
}

/// Applies a word that is a unit, and returns whether it is one.
bool take_unit_word(ColumnMeaning& meaning, const HeaderToken& token) {
  const std::string lower = lowercase(token.text);
  if (const auto hertz = hertz_per(lower == "radps" ? "rad/s" : lower == "hertz" ? "Hz" : token.text)) {
    // "Re Z at 1 kHz" is no frequency.
    if (meaning.part != ColumnPart::frequency && (meaning.part != ColumnPart::none || meaning.parameter))
      return false;
    if (meaning.part == ColumnPart::none && !meaning.wholly_known) return false;
    meaning.part = ColumnPart::frequency;
    meaning.unit = hertz;
    return true;
  }
  const bool degrees = lower == "deg" || lower == "degree" || lower == "degrees";
  if (degrees || lower == "rad" || lower == "radian" || lower == "radians") {
    // "Temperature (deg C)" is no phase.
    if (meaning.part == ColumnPart::none && !meaning.parameter && !meaning.wholly_known) return false;
    meaning.part = ColumnPart::phase;
    meaning.unit = degrees ? 1.0 : 360.0 / two_pi;
    return true;
  }
  for (const std::string_view unit : {"ohm", "ohms", "siemens", "mho", "s"}) {
    const auto factor = prefixed_unit(token.text, unit);
    if (!factor) continue;
    if (unit == "s" && meaning.parameter != Parameter::Y) {
      // "Real (S)" may be siemens or scattering, and "Time (ms)" is neither.
      if (*factor == 1.0) return token.in_unit_place;
      if (meaning.part == ColumnPart::none || meaning.parameter) return false;
    }
    if (meaning.parameter == Parameter::S) return false;
    const Parameter implied = unit.starts_with("ohm") ? Parameter::Z : Parameter::Y;
    if (meaning.parameter.value_or(implied) != implied) return false;
    meaning.parameter = implied;
    meaning.unit = factor;
    return true;
  }
  return false;
}

bool is_known_word(std::string_view word) {
  ColumnMeaning scratch;
  return header_vocabulary().contains(lowercase(word)) || take_unit_word(scratch, {std::string(word), false});
}

/// R, X, G and B are left out: "grad" is not a conductance in radians.
bool is_compound_half(std::string_view half) {
  return is_known_word(half) && (half.size() > 1 || half.find_first_of("szyfSZYF") == 0);
}

/// Words and numbers. Two known words written as one, as in "ReS" or "FreqGHz", are parted.
std::vector<HeaderToken> header_tokens(std::string_view text) {
  std::vector<HeaderToken> tokens;
  for (std::size_t at = 0; at < text.size();) {
    const auto in_token = is_digit(text[at]) ? is_digit : is_word_byte;
    std::size_t end = at;
    while (end < text.size() && in_token(text[end])) ++end;
    if (end == at) {
      ++at;
      continue;
    }
    const std::string_view word = text.substr(at, end - at), before = trimmed(text.substr(0, at));
    const bool unit_place =
        before.ends_with('[') || before.ends_with('/') || before.ends_with(" (") || before.ends_with(")(");
    std::size_t cut = is_known_word(word) ? 0 : std::min<std::size_t>(word.size() - 1, 12);
    // "Zs" is an impedance in series, not two parameters.
    if (word.size() == 2) cut = 0;
    while (cut > 0 && !(is_compound_half(word.substr(0, cut)) && is_compound_half(word.substr(cut)))) --cut;
    if (cut > 0) tokens.push_back({std::string(word.substr(0, cut)), false});
    tokens.push_back({std::string(word.substr(cut)), unit_place && cut == 0, before.ends_with('/')});
    at = end;
  }
  return tokens;
}

/// Reads "21", "1012" or "2,1" from `tokens[at]` on, and returns how many tokens that took.
std::size_t take_entry(ColumnMeaning& meaning, const std::vector<HeaderToken>& tokens, std::size_t at) {
  const auto number = [&](std::size_t k) {
    return k < tokens.size() ? parse_count(tokens[k].text) : std::nullopt;
  };
  const auto first = number(at), second = number(at + 1);
  if (!first) return 0;
  if (second) {
    meaning.row = *first;
    meaning.column = *second;
    return 2;
  }
  const std::size_t digits = tokens[at].text.size();
  if (digits != 2 && digits != 4) return 0;
  const Index base = digits == 2 ? 10 : 100;
  meaning.row = *first / base;
  meaning.column = *first % base;
  return 1;
}

/// 'v' or 'i' if `expression` starts with a circuit simulator's probe, as in "-V(in)" or "(Ix(u1:a))".
char probe_kind(std::string_view expression) {
  const std::string lower =
      lowercase(expression.substr(std::min(expression.find_first_not_of("-( "), expression.size())));
  return lower.starts_with("v(") ? 'v' : lower.starts_with("i(") || lower.starts_with("ix(") ? 'i' : '\0';
}

/// The names of nodes are no words of a header, and a minus has been applied already. A voltage over a
/// current is an impedance.
ColumnMeaning meaning_of_probes(std::string_view expression) {
  ColumnMeaning meaning;
  const std::size_t slash = expression.find('/');
  const char above = probe_kind(expression);
  const char below = slash == std::string_view::npos ? '\0' : probe_kind(expression.substr(slash + 1));
  meaning.wholly_known = below != '\0' && below != above;
  if (meaning.wholly_known) {
    meaning.part = ColumnPart::level;
    meaning.parameter = above == 'v' ? Parameter::Z : Parameter::Y;
  }
  return meaning;
}

}  // namespace

ColumnMeaning meaning_of_header(std::string_view header) {
  ColumnMeaning meaning;
  if (header.size() > 256) return {.parameter = {}, .unit = {}, .unknown_unit = {}, .wholly_known = false};
  header = trimmed(header.substr(std::min(header.find_first_not_of("#!%/ \t"), header.size())));
  if (probe_kind(header) != '\0') return meaning_of_probes(header);
  meaning.negated = header.starts_with('-');
  const std::vector<HeaderToken> tokens = header_tokens(spell_symbols(header));
  HeaderWord letter;
  bool names_parameter = false;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const HeaderToken& token = tokens[at];
    const std::string lower = lowercase(token.text);
    const bool has_entry = at + 1 < tokens.size() && is_digit(tokens[at + 1].text.front());
    if (!(lower == "s" && has_entry) && take_unit_word(meaning, token)) continue;
    // "Log Mag" is an analyser's name for decibels, but "log |Z|", "1/Z" and "Z/Z0" are other quantities.
    const bool logarithm = lower == "log" || lower == "lg" || lower == "ln";
    if (logarithm && at + 1 < tokens.size() && lowercase(tokens[at + 1].text).starts_with("mag")) {
      meaning.part = ColumnPart::decibel;
      continue;
    }
    if (logarithm || (token.divides && (lower == "z" || lower == "y"))) meaning.unknown_unit = token.text;
    const auto known = header_vocabulary().find(lower);
    // A lone letter after other words, as in "Trace B" or "Temperature (F)", is a label.
    const bool label = lower.size() == 1 && known != header_vocabulary().end() &&
                       known->second.part != ColumnPart::none && at > 0 && !has_entry;
    // "Time(s)" holds no S-parameter.
    const bool seconds =
        lower == "s" && at + 1 == tokens.size() && !meaning.wholly_known && meaning.part == ColumnPart::none;
    if (known == header_vocabulary().end() || label || seconds) {
      meaning.memory = meaning.memory || lower == "mem" || lower == "memory";
      meaning.wholly_known = false;
      const bool is_like_unit =
          token.in_unit_place || lower.ends_with("ohm") || lower.ends_with("ohms") || token.text == "MS";
      if (is_like_unit && meaning.unknown_unit.empty()) meaning.unknown_unit = token.text;
      continue;
    }
    const HeaderWord& word = known->second;
    if (word.parameter) {
      meaning.parameter = word.parameter;
      names_parameter = true;
      at += take_entry(meaning, tokens, at + 1);
      // "Resistance" is a real part, unless another word says otherwise.
      if (word.part != ColumnPart::none) letter = word;
    } else if (word.part == ColumnPart::decibel ||
               (word.part != ColumnPart::none && meaning.part == ColumnPart::none)) {
      meaning.part = word.part;
      if (meaning.parameter && meaning.row == 0) at += take_entry(meaning, tokens, at + 1);
    }
  }
  meaning.part_is_implied = meaning.part == ColumnPart::none && letter.part != ColumnPart::none;
  if (meaning.part_is_implied) meaning.part = letter.part;
  if (meaning.part == ColumnPart::none && names_parameter) meaning.part = ColumnPart::level;
  return meaning;
}

bool is_frequency_header(std::string_view header) {
  return meaning_of_header(header).part == ColumnPart::frequency;
}

}  // namespace phstudy
