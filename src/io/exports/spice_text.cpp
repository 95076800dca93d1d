#include "io/exports/spice_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <map>

#include "io/files/text.hpp"

namespace phstudy {
namespace {

constexpr std::size_t spice_columns = 80;

std::size_t terminals_of(const CircuitElement& element) { return element.is_source() ? 4 : 2; }

bool spells_element(std::string_view line, const CircuitElement& element, const LinearCircuit& circuit) {
  if (take_word(line).front() != static_cast<char>(element.kind)) return false;
  for (std::size_t k = 0; k < terminals_of(element); ++k) {
    if (take_word(line) != circuit.node_names()[element.nodes[k]]) return false;
  }
  return std::isfinite(element.value) && parse_number(trimmed(line)) == element.value;
}

}  // namespace

std::string spice_comment(std::string_view text) {
  std::string plain = ascii_line(text), lines;
  std::replace(plain.begin(), plain.end(), '=', ':');   // Some readers see a parameter even in a comment.
  std::replace(plain.begin(), plain.end(), '\\', '/');  // At the end of a line it would join the next.
  for (std::size_t at = 0; at < plain.size();) {
    std::size_t length = std::min(plain.size() - at, spice_columns - 2);
    const std::size_t blank = plain.rfind(' ', at + length);
    if (at + length < plain.size() && blank != std::string::npos && blank > at) length = blank - at;
    lines += fmt::format("* {}\n", std::string_view(plain).substr(at, length));
    at = plain.find_first_not_of(' ', at + length);
  }
  return lines;
}

std::string subckt_line(std::string_view name, Index ports, const std::vector<std::string>& trailing) {
  std::string text = fmt::format(".subckt {}", name);
  std::size_t line_start = 0;
  const auto add_word = [&](std::string_view word) {
    if (text.size() - line_start + 1 + word.size() > spice_columns) {
      text += "\n+";
      line_start = text.size() - 1;
    }
    text += fmt::format(" {}", word);
  };
  for (Index port = 1; port <= ports; ++port) add_word(fmt::format("p{}", port));
  add_word("ref");
  for (const std::string& word : trailing) add_word(word);
  return text + '\n';
}

std::string subcircuit_text(const LinearCircuit& circuit, std::string_view name) {
  std::string text = subckt_line(name, circuit.ports());
  const auto out = std::back_inserter(text);
  std::map<ElementKind, Index> counts;
  for (const CircuitElement& element : circuit.elements()) {
    fmt::format_to(out, "{}{}", static_cast<char>(element.kind), ++counts[element.kind]);
    for (std::size_t k = 0; k < terminals_of(element); ++k)
      (text += ' ') += circuit.node_names()[element.nodes[k]];
    fmt::format_to(out, " {}\n", element.value);
  }
  fmt::format_to(out, ".ends {}\n", name);
  return text;
}

bool spells_circuit(std::string_view netlist, const LinearCircuit& circuit) {
  auto element = circuit.elements().begin();
  LineReader lines(netlist);
  while (const auto line = lines.next()) {
    if (trimmed(*line).empty() || line->find_first_of("*.+") == 0) continue;
    if (element == circuit.elements().end() || !spells_element(*line, *element++, circuit)) return false;
  }
  return element == circuit.elements().end();
}

}  // namespace phstudy
