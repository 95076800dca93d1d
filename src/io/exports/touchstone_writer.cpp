#include <fmt/format.h>

#include <iterator>
#include <stdexcept>

#include "io/files/text.hpp"
#include "io/inputs/touchstone/touchstone.hpp"

namespace phstudy {

std::string touchstone_text(const FrequencyResponse& response, TouchstoneVersion version,
                            const std::vector<std::string>& comments) {
  validate(response);
  const Index ports = response.ports();
  const bool two = version == TouchstoneVersion::two;
  if (!two && response.z0.minCoeff() != response.z0.maxCoeff()) {
    throw std::invalid_argument("Touchstone 1 has one reference impedance for all ports");
  }
  std::string text;
  const auto out = std::back_inserter(text);
  for (const std::string& comment : comments) fmt::format_to(out, "! {}\n", ascii_line(comment));
  if (two) text += "[Version] 2.0\n";
  fmt::format_to(out, "# Hz {} RI R {}\n", name_of(response.parameter), response.z0[0]);
  if (two) {
    fmt::format_to(out, "[Number of Ports] {}\n", ports);
    if (ports == 2) text += "[Two-Port Data Order] 21_12\n";
    fmt::format_to(out, "[Number of Frequencies] {}\n[Reference] {}\n[Network Data]\n", response.samples(),
                   fmt::join(response.z0.data(), response.z0.data() + ports, " "));
  }
  double normalization = 1.0;
  if (!two && response.parameter == Parameter::Z) normalization = 1.0 / response.z0[0];
  if (!two && response.parameter == Parameter::Y) normalization = response.z0[0];

  for (Index k = 0; k < response.samples(); ++k) {
    fmt::format_to(out, "{}", response.hertz[k]);
    for (Index entry = 0; entry < ports * ports; ++entry) {
      // A two-port goes column by column on one line. Larger matrices go row by row, each row starting a line
      // and wrapped after four values.
      const Index row = entry / ports, column = entry % ports;
      if (ports > 2 && entry > 0 && column % 4 == 0) text += "\n ";
      const Complex value =
          normalization * (ports == 2 ? response.values(entry, k) : response.sample(k)(row, column));
      fmt::format_to(out, " {} {}", value.real(), value.imag());
    }
    text += '\n';
  }
  if (two) text += "[End]\n";
  return text;
}

}  // namespace phstudy
