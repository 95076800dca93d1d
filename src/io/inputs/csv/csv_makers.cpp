#include "io/inputs/csv/csv_makers.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "io/files/text.hpp"

namespace phstudy {

std::optional<InputOptions> options_of_maker(const std::vector<std::string>& headers, InputOptions options) {
  // Two headers that mark each program. All of them write impedance against hertz.
  constexpr auto marks = std::to_array<std::array<std::string_view, 2>>({
      {"Re(Z)/Ohm", "freq/Hz"},  // BioLogic EC-Lab, which adds the admittance
      {"Zreal ohm", "Zsig V"},   // Gamry Framework
      {"Zre", "Zimg"},           // PowerSuite
      {"Z Real", "E Real"},      // VersaStudio
      {"Z'(a)", "Z''(b)"},       // ZPlot, and Autolab's export for it
  });
  const auto has = [&](std::string_view header) {
    return std::any_of(headers.begin(), headers.end(),
                       [&](const std::string& own) { return lowercase(own) == lowercase(header); });
  };
  if (std::none_of(marks.begin(), marks.end(),
                   [&](const auto& mark) { return has(mark[0]) && has(mark[1]); }))
    return std::nullopt;
  if (!options.frequency_unit) options.frequency_unit = 1.0;
  if (options.parameter != Parameter::Y) options.parameter = Parameter::Z;
  return options;
}

}  // namespace phstudy
