// Every quantity is the voltage of a node to `ref`. A state's node has a capacitor and a resistor, and
// voltage-controlled current sources feed it the terms of its equation. Nothing is sensed by a voltage
// source, and every node has a path for direct current, as simulators demand.
#include "io/exports/spice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "io/files/text.hpp"

namespace phstudy {
namespace {

using NodeNames = std::vector<std::string>;

NodeNames numbered_nodes(std::string_view prefix, Index first, Index count) {
  NodeNames nodes;
  for (Index k = 0; k < count; ++k) nodes.push_back(fmt::format("{}{}", prefix, first + k + 1));
  return nodes;
}

class NetlistWriter {
 public:
  NetlistWriter(const NetlistPlan& plan, Parameter form, std::string& text)
      : plan_(plan), ports_(plan.port_ohms.size()), text_(text) {
    const NodeNames pins = numbered_nodes("p", 0, ports_);
    const Vector& ohms = plan.port_ohms;
    const bool impedance = form == Parameter::Z;
    inputs_ = impedance ? numbered_nodes("u", 0, ports_) : pins;
    outputs_ = impedance ? numbered_nodes("y", 0, ports_) : pins;
    input_scale_ = impedance ? Vector(ohms.cwiseInverse()) : Vector::Ones(ports_);
    output_scale_ = impedance ? 1.0 : -1.0;
    // Each port's resistor is part of D, and the sources supply the rest.
    Matrix D = plan.realization.D;
    for (Index k = 0; k < ports_; ++k) {
      D(k, k) -= impedance ? ohms[k] : 1.0 / ohms[k];
      if (impedance) {
        // v(u) is the drop over the series resistor, and v(y) the rest of the port's voltage.
        line(
            "Rp{0} p{0} e{0} {1}\nEp{0} e{0} ref y{0} ref 1\nEu{0} u{0} ref p{0} e{0} 1\nRu{0} u{0} ref "
            "1\nRy{0} y{0} ref 1",
            k + 1, ohms[k]);
      } else {
        line("Rp{0} p{0} ref {1}", k + 1, ohms[k]);
      }
    }
    couple(outputs_, output_scale_ * D * input_scale_.asDiagonal(), inputs_);
  }

  void add(const Section& section, bool is_followed) {
    if (!section.follows) {
      feed_ = inputs_;
      feed_scale_ = input_scale_;
    }
    // With time in units of 1 / rate and x = level v, all gains but those to the outputs are about 1.
    const Index size = section.A.rows();
    const double rate = std::max(section.A.cwiseAbs().maxCoeff(), plan_.slowest);
    const Matrix B = section.B * feed_scale_.asDiagonal();
    const double level = B.cwiseAbs().maxCoeff() / rate;
    const NodeNames states = numbered_nodes("x", states_, size);
    states_ += size;

    Matrix A = section.A / rate;
    for (Index k = 0; k < size; ++k) {
      line("C{0} {0} ref {1}", states[k], 1.0 / rate);
      if (A(k, k) < 0.0) line("R{0} {0} ref {1}", states[k], -1.0 / std::exchange(A(k, k), 0.0));
    }
    couple(states, A, states);
    couple(states, B / (rate * level), feed_);
    couple(outputs_, output_scale_ * level * section.C, states);
    if (!is_followed) return;

    const NodeNames passed = numbered_nodes("w", links_, ports_);
    links_ += ports_;
    for (const std::string& node : passed) line("R{0} {0} ref 1", node);
    couple(passed, Matrix::Identity(ports_, ports_), feed_);
    couple(passed, -level * (feed_scale_.cwiseInverse().asDiagonal() * section.B.transpose()), states);
    feed_ = passed;
  }

 private:
  template <typename... Values>
  void line(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(std::back_inserter(text_), format, std::forward<Values>(values)...);
    text_ += '\n';
  }

  /// Drives the currents `gains` v(`from`) into the nodes `into`.
  void couple(const NodeNames& into, const Matrix& gains, const NodeNames& from) {
    for (Index row = 0; row < gains.rows(); ++row) {
      for (Index column = 0; column < gains.cols(); ++column) {
        // Far below any effect, and some simulators cannot parse much smaller numbers.
        if (std::abs(gains(row, column)) < 1e-40) continue;
        line("G{} ref {} {} ref {}", ++sources_, into[row], from[column], gains(row, column));
      }
    }
  }

  const NetlistPlan& plan_;
  Index ports_;
  std::string& text_;
  /// The model's input is input_scale_ v(inputs_), and the current section's feed_scale_ v(feed_).
  NodeNames inputs_, outputs_, feed_;
  Vector input_scale_, feed_scale_;
  double output_scale_ = 1.0;
  Index states_ = 0, links_ = 0, sources_ = 0;
};

/// Short lines, without the '=' that some readers take for a parameter even in a comment.
void append_spice_comment(std::string& text, std::string_view comment) {
  std::string plain = ascii_line(comment);
  std::replace(plain.begin(), plain.end(), '=', ':');
  std::replace(plain.begin(), plain.end(), '\\', '/');  // At the end of a line it would join the next.
  for (std::size_t at = 0; at < plain.size();) {
    std::size_t length = std::min<std::size_t>(plain.size() - at, 110);
    const std::size_t blank = plain.rfind(' ', at + length);
    if (at + length < plain.size() && blank != std::string::npos && blank > at) length = blank - at;
    text += fmt::format("* {}\n", trimmed(std::string_view(plain).substr(at, length)));
    at += length;
  }
}

}  // namespace

std::string spice_name(std::string_view text) {
  std::string name = ascii_line(text).substr(0, 100);
  std::replace_if(
      name.begin(), name.end(), [](char c) { return !is_letter(c) && !is_digit(c); }, '_');
  return name.empty() || !is_letter(name.front()) ? "model_" + name : name;
}

std::string spice_text(const ExportedModel& exported, const NetlistPlan& plan, std::string_view name) {
  std::string text;
  for (const std::string& line : description_of(exported)) append_spice_comment(text, line);
  append_spice_comment(
      text, fmt::format("Port k lies between the pins pk and ref. Largest deviation from the stored model, "
                        "in S: {:.1e}",
                        plan.deviation));
  text += fmt::format(".subckt {}", name);
  for (Index port = 1; port <= exported.model.ports(); ++port) {
    text += fmt::format("{} p{}", port % 48 == 0 ? "\n+" : "", port);
  }
  text += " ref\n";
  NetlistWriter writer(plan, exported.form, text);
  const auto& sections = plan.realization.sections;
  for (std::size_t k = 0; k < sections.size(); ++k)
    writer.add(sections[k], k + 1 < sections.size() && sections[k + 1].follows);
  return text += fmt::format(".ends {}\n", name);
}

}  // namespace phstudy
