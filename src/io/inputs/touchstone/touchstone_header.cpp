#include "io/inputs/touchstone/touchstone_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <stdexcept>

#include "io/files/text.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy::touchstone {
namespace {

[[noreturn]] void refuse_header(const std::string& cause) { throw std::invalid_argument(cause); }

double checked_reference(double ohm) {
  if (ohm > 0.0 && std::isfinite(ohm)) return ohm;
  refuse_header(fmt::format("the reference impedance z0 is {:g}; it must be positive and finite", ohm));
}

/// Also "50ohm", and "(50+0j)" as Python prints it.
std::optional<double> parse_resistance(std::string_view word) {
  if (word.starts_with('(') && word.ends_with(')')) word = word.substr(1, word.size() - 2);
  for (const std::string_view suffix : {"+0j", "+0.0j", "ohms", "ohm"}) {
    if (word.ends_with(suffix)) word.remove_suffix(suffix.size());
  }
  return parse_number(word);
}

bool commas_separate(std::string_view line) {
  if (line.find(',') == std::string_view::npos) return false;
  if (line.find('.') != std::string_view::npos) return true;
  for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
    if (word.front() == ',' || word.back() == ',' || std::count(word.begin(), word.end(), ',') > 1)
      return true;
  }
  return false;
}

Index count_argument(std::string_view argument) {
  const auto count = parse_count(argument);
  if (!count || *count == 0) refuse_header(fmt::format("{} is not a positive whole number", quote(argument)));
  return *count;
}

}  // namespace

OptionLine parse_option_line(std::string_view text) {
  std::string lower = lowercase(text);
  std::replace(lower.begin(), lower.end(), '=', ' ');
  OptionLine line;
  std::set<std::string_view> given;
  const auto once = [&](std::string_view what) {
    if (!given.insert(what).second) refuse_header(fmt::format("the option line gives the {} twice", what));
  };
  std::vector<double> resistances;
  std::string_view rest = lower;
  for (auto word = take_word(rest); !word.empty(); word = take_word(rest)) {
    const bool after_r = given.contains("reference");
    if (const auto hertz = hertz_per(word)) {
      once("frequency unit");
      line.hertz_per_unit = *hertz;
    } else if (word.size() == 1 && std::string_view("szyhg").find(word[0]) != std::string_view::npos) {
      once("parameter");
      line.parameter = word[0];
    } else if (const auto format = value_format_named(word)) {
      once("number format");
      line.format = *format;
    } else if (word == "r" || (word[0] == 'r' && parse_resistance(word.substr(1)))) {
      once("reference");
      if (const auto ohm = parse_resistance(word.substr(1))) resistances.push_back(checked_reference(*ohm));
    } else if (const auto ohm = parse_resistance(word); ohm && after_r) {
      resistances.push_back(checked_reference(*ohm));
    } else if (!after_r || (word != "ohm" && word != "ohms")) {
      refuse_header(
          fmt::format("the option line holds {}; it takes Hz, kHz, MHz or GHz; S, Z, Y, H or G; RI, MA or "
                      "DB; and R with a "
                      "real resistance",
                      quote(text.substr(static_cast<std::size_t>(word.data() - lower.data()), word.size()))));
    }
  }
  if (!resistances.empty()) line.resistances = std::move(resistances);
  return line;
}

OptionLine stated_option_line(const InputOptions& options) {
  if (!options.frequency_unit || !options.parameter || !options.value_format || options.z0.empty()) {
    refuse_header(
        "the data starts before any option line; add one such as '# GHz S MA R 50', or state "
        "--frequency-unit, "
        "--parameter, --value-format and --z0 (under input_options in a study)");
  }
  return {*options.frequency_unit, lowercase(name_of(*options.parameter)).front(), *options.value_format,
          options.z0};
}

std::pair<std::string, std::string_view> split_keyword(std::string_view line) {
  const std::size_t close = line.find(']');
  if (close == std::string_view::npos) return {};
  std::string name = lowercase(line.substr(1, close - 1));
  std::erase_if(name, [](char c) { return is_blank(c) || c == '-' || c == '_'; });
  return {name, trimmed(line.substr(close + 1))};
}

void Keywords::set(const std::string& name, std::string_view argument) {
  const std::string lower = lowercase(argument);
  open_list_ = List::none;
  if (name == "version") {
    const double version = parse_number(argument).value_or(0.0);
    if (!(version >= 1.0 && version < 3.0)) {
      refuse_header(fmt::format("[Version] is {}; versions 1.x and 2.x are read", quote(argument)));
    }
    version_two = version >= 2.0;
  } else if (!version_two) {
    // The version decides whether Z and Y are normalised.
    refuse_header("keywords need the line '[Version] 2.0' before them");
  } else if (name == "numberofports") {
    ports = count_argument(argument);
    check_device_size(*ports, 0);
  } else if (name == "numberoffrequencies") {
    frequencies = count_argument(argument);
    check_device_size(ports.value_or(1), *frequencies);
  } else if (name == "twoportdataorder") {
    if (lower != "12_21" && lower != "21_12") {
      refuse_header(fmt::format("[Two-Port Data Order] is {}; it must be 12_21 or 21_12", quote(argument)));
    }
    two_port_by_column = lower == "21_12";
  } else if (name == "matrixformat") {
    if (lower != "full" && lower != "lower" && lower != "upper") {
      refuse_header(fmt::format("[Matrix Format] is {}; it must be Full, Lower or Upper", quote(argument)));
    }
    matrix = lower == "full"    ? MatrixFormat::full
             : lower == "lower" ? MatrixFormat::lower
                                : MatrixFormat::upper;
  } else if (name == "reference" || name == "mixedmodeorder") {
    if (!ports) refuse_header("[Number of Ports] must come before this keyword");
    open_list_ = name == "reference" ? List::reference : List::mixed_mode;
    if (!continue_list(argument)) refuse_header("this keyword is given twice");
  } else if (name != "numberofnoisefrequencies") {
    refuse_header(fmt::format("the keyword {} is not part of Touchstone 2.1", quote(name)));
  }
}

bool Keywords::continue_list(std::string_view line) {
  if (open_list_ == List::reference && std::ssize(reference) < *ports) {
    if (const auto word = append_numbers(line, reference)) {
      refuse_header(fmt::format("{} in [Reference] is not a number", quote(*word)));
    }
    for (const double ohm : reference) checked_reference(ohm);
    return true;
  }
  if (open_list_ == List::mixed_mode && std::ssize(mixed_mode_order) < *ports) {
    for (auto word = take_word(line); !word.empty(); word = take_word(line))
      mixed_mode_order.emplace_back(word);
    return true;
  }
  return false;
}

std::optional<std::string_view> append_numbers(std::string_view line, std::vector<double>& numbers) {
  const bool separated = commas_separate(line);
  for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
    while (!word.empty()) {
      const std::string_view piece = separated ? word.substr(0, word.find(',')) : word;
      word.remove_prefix(std::min(piece.size() + 1, word.size()));
      if (piece.empty()) continue;
      const auto number = parse_number(piece);
      if (!number) return piece;
      numbers.push_back(*number);
    }
  }
  return std::nullopt;
}

}  // namespace phstudy::touchstone
