#include "io/exports/netlist.hpp"

#include <fmt/format.h>

#include "io/exports/spice_text.hpp"
#include "synthesis/dc_values.hpp"
#include "synthesis/synthesis.hpp"

namespace phstudy {
namespace {

/// Beyond this many ports, a whole matrix would bury the rest of the head.
constexpr Index most_ports_in_head = 8;

std::string dc_sentence(const ExportedModel& exported) {
  const DcOrigin origin = dc_origin(exported.f_min_hz, exported.dc_supplied);
  if (origin != DcOrigin::extrapolated) {
    return fmt::format(
        "The model's values at DC, fitted to {}{}:",
        origin == DcOrigin::supplied ? "those supplied as dc_value" : "the sample at 0 Hz",
        std::isnan(exported.dc_error) ? "" : fmt::format(" with errors up to {:.2g}", exported.dc_error));
  }
  return fmt::format(
      "The model's values at DC are extrapolated, since the band starts at {:g} Hz. A transient starts from "
      "them; if they are wrong, fit again with dc_value.",
      exported.f_min_hz);
}

/// Whole if it is small, and else each row's diagonal entry and its largest other one.
std::string matrix_comment(std::string_view title, char letter, const Matrix& values) {
  std::string text = spice_comment(title);
  for (Index row = 0; row < values.rows(); ++row) {
    std::string line = "  ";
    if (values.rows() <= most_ports_in_head) {
      for (const double value : values.row(row)) line += fmt::format(" {:13.7g}", value);
    } else {
      Vector others = values.row(row).cwiseAbs();
      others[row] = -1.0;
      Index largest = 0;
      others.maxCoeff(&largest);
      for (const Index column : {row, largest})
        line += fmt::format(" {}({},{}) {:<13.7g}", letter, row + 1, column + 1, values(row, column));
      line.erase(line.find_last_not_of(' ') + 1);
    }
    text += spice_comment(line);
  }
  return text;
}

std::string dc_comment(const ExportedModel& exported) {
  const DcValues dc = dc_values(exported.model, exported.form, exported.z0);
  const Vector& z0 = exported.z0;
  const Index references = z0.minCoeff() == z0.maxCoeff() ? 1 : z0.size();
  std::string text = spice_comment(dc_sentence(exported));
  if (z0.size() > most_ports_in_head)
    text += spice_comment("Of each row, the diagonal entry and the largest other one are given.");
  text += matrix_comment(
      fmt::format("S at 0 Hz, referred to {:g} ohm", fmt::join(z0.data(), z0.data() + references, ", ")), 'S',
      dc.S);
  if (dc.Z) text += matrix_comment("Z at 0 Hz, in ohm", 'Z', *dc.Z);
  if (dc.Y) text += matrix_comment("Y at 0 Hz, in siemens", 'Y', *dc.Y);
  return text;
}

std::string check_comment(const CircuitCheck& check, bool noise) {
  return spice_comment(
             fmt::format("Checked as written, at {} frequencies from 0 Hz to above the band. Largest "
                         "deviation from the stored model, in S: {:.1e}. Largest gain: {:.9f}.",
                         check.frequencies, check.deviation, check.gain)) +
         spice_comment(
             noise ? fmt::format("Its thermal noise is that of the passive device at the simulator's "
                                 "temperature. Largest relative deviation: {:.1e}.",
                                 check.noise_deviation)
                   : "Its resistors are not the device's: for a noise analysis, export with --noise.");
}

}  // namespace

std::string netlist_text(const ExportedModel& exported, std::string_view name, bool noise,
                         std::vector<std::string>& warnings) {
  const CheckedCircuit made =
      synthesize(exported.model, {exported.form, exported.z0, exported.f_min_hz, exported.f_max_hz, noise});
  judge_deviation(std::max(made.check.deviation, made.check.gain - 1.0), "netlist", warnings);
  if (made.check.noise_deviation > 1e-3) {
    warnings.push_back(
        fmt::format("the model is ill-conditioned; the netlist's noise is off by up to {:.2g} %",
                    100.0 * made.check.noise_deviation));
  }
  std::string text;
  for (const std::string& line : description_of(exported)) text += spice_comment(line);
  text += spice_comment("Port k lies between the pins pk and ref.") + check_comment(made.check, noise);
  for (const std::string& warning : warnings) text += spice_comment("Warning: " + warning);
  text += "*\n" + dc_comment(exported) + subcircuit_text(made.circuit, name);
  if (!spells_circuit(text, made.circuit))
    throw std::runtime_error("the netlist does not read back as the circuit that was checked");
  return text;
}

}  // namespace phstudy
