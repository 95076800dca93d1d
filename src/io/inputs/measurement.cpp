#include "io/inputs/measurement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "io/inputs/samples.hpp"

namespace phstudy {
namespace {

/// A flag for each entry of the matrix.
using EntryFlags = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

/// Zero at every frequency. A file in decibels cannot say zero, and repeats a floor such as -200 dB instead.
EntryFlags blank_entries(const FrequencyResponse& response) {
  const double floor = response.parameter == Parameter::S ? 1.001e-5 : 0.0;
  EntryFlags blank(response.ports(), response.ports());
  for (Index entry = 0; entry < blank.size(); ++entry) {
    const Complex first = response.values(entry, 0);
    blank(entry) = std::abs(first) <= floor && (response.values.row(entry).array() == first).all();
  }
  return blank;
}

/// Ideal parts have zeros too, but in patterns that no instrument leaves: a matched line, uncoupled ports, a
/// circulator. An instrument leaves out a direction, a port that it never drove, or one side of the diagonal.
bool looks_unmeasured(const EntryFlags& blank) {
  if (blank.all()) return false;
  if (blank.rows() == 2) return blank(0, 0) != blank(1, 1) || blank(0, 1) != blank(1, 0);
  bool upper = true, lower = true;
  for (Index column = 0; column < blank.cols(); ++column) {
    if (blank.col(column).all()) return true;
    upper = upper && blank.col(column).head(column).all();
    lower = lower && blank.col(column).tail(blank.rows() - column - 1).all();
  }
  return upper != lower;
}

/// The entry that equals (row, column) in a symmetric two-port, or else in a reciprocal device.
Index mirror_entry(Index row, Index column, Index ports) {
  return ports == 2 ? 3 - (row + 2 * column) : column + ports * row;
}

/// The blank entries whose mirror images were measured.
EntryFlags fillable_entries(const EntryFlags& blank) {
  EntryFlags fillable = blank;
  for (Index column = 0; column < blank.cols(); ++column) {
    for (Index row = 0; row < blank.rows(); ++row)
      fillable(row, column) = blank(row, column) && !blank(mirror_entry(row, column, blank.rows()));
  }
  return fillable;
}

void fill_from_mirror_images(FrequencyResponse& response, const EntryFlags& fillable) {
  const Index ports = response.ports();
  if (ports == 2 && (fillable(0, 0) || fillable(1, 1)) && response.parameter == Parameter::S &&
      response.z0[0] != response.z0[1]) {
    throw std::invalid_argument(fmt::format(
        "the ports refer to {:g} and {:g} ohm, so S22 differs from S11 even in a symmetric device; {} cannot "
        "give it",
        response.z0[0], response.z0[1], spelling_of_option("fill")));
  }
  for (Index column = 0; column < ports; ++column) {
    for (Index row = 0; row < ports; ++row) {
      if (fillable(row, column))
        response.values.row(row + ports * column) = response.values.row(mirror_entry(row, column, ports));
    }
  }
}

/// "S12", "S12 and S22", or the first few and a count.
std::string entry_names(const EntryFlags& entries, Parameter parameter) {
  constexpr std::size_t most_named = 8;
  std::vector<std::string> names;
  for (Index row = 0; row < entries.rows(); ++row) {
    for (Index column = 0; column < entries.cols() && names.size() < most_named; ++column) {
      if (!entries(row, column)) continue;
      names.push_back(entries.rows() < 10
                          ? fmt::format("{}{}{}", name_of(parameter), row + 1, column + 1)
                          : fmt::format("{}({},{})", name_of(parameter), row + 1, column + 1));
    }
  }
  if (const Index more = entries.count() - std::ssize(names); more > 0)
    names.push_back(fmt::format("{} more", more));
  if (names.size() == 1) return names.front();
  return fmt::format("{} and {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

std::string unmeasured_remark(const EntryFlags& blank, Parameter parameter) {
  const EntryFlags fillable = fillable_entries(blank);
  const bool two_port = blank.rows() == 2, transmits = !(two_port && blank(0, 1) && blank(1, 0));
  std::string remedy = transmits ? "measure every entry" : "save the one measured port as a one-port";
  if (transmits && fillable.any()) {
    remedy += fmt::format(", or for a {} device take {} from the opposite direction with --fill symmetric",
                          two_port ? "symmetric" : "reciprocal", entry_names(fillable, parameter));
  }
  if (two_port && transmits && parameter == Parameter::S) {
    remedy += ", or for a part in a through fixture state --measured-as shunt-through or series-through";
  }
  return fmt::format("{} {} zero at every frequency, as if not measured, and a model follows those zeros: {}",
                     entry_names(blank, parameter), blank.count() == 1 ? "is" : "are", remedy);
}

/// The part's impedance, between references r1 and r2.
Complex impedance_in_fixture(Fixture fixture, Complex transmission, double r1, double r2) {
  const double matched = 2.0 * std::sqrt(r1 * r2);
  return fixture == Fixture::shunt_through ? r1 * r2 * transmission / (matched - (r1 + r2) * transmission)
                                           : (matched - (r1 + r2) * transmission) / transmission;
}

FrequencyResponse part_in_fixture(const FrequencyResponse& measured, Fixture fixture,
                                  std::vector<std::string>& warnings) {
  const std::string option = spelling_of_option("measured_as");
  if (measured.ports() != 2) {
    throw std::invalid_argument(
        fmt::format("{} needs the S21 of a two-port, but this is a {}-port", option, measured.ports()));
  }
  const EntryFlags blank = blank_entries(measured);
  if (blank(1, 0) && blank(0, 1))
    throw std::invalid_argument(fmt::format("{} needs S21, which is zero at every frequency", option));
  const Index driven = blank(1, 0) ? 1 : 0;

  FrequencyResponse part{
      Parameter::Z, measured.hertz, ComplexMatrix(1, measured.samples()), measured.z0.head(1), {}};
  std::vector<Index> finite;
  for (Index k = 0; k < measured.samples(); ++k) {
    const ComplexMatrix S = convert(measured.sample(k), measured.parameter, Parameter::S, measured.z0);
    part.values(0, k) = impedance_in_fixture(fixture, S(1 - driven, driven), measured.z0[0], measured.z0[1]);
    if (part.values.col(k).allFinite()) finite.push_back(k);
  }
  if (finite.empty())
    throw std::invalid_argument(
        fmt::format("with {}, the part is an open circuit at every frequency", option));
  if (const Index open = measured.samples() - std::ssize(finite); open > 0) {
    warnings.push_back(fmt::format("{} {} left out, where the part is an open circuit and has no impedance",
                                   open, open == 1 ? "sample" : "samples"));
  }
  keep_samples(part, finite);
  return part;
}

}  // namespace

std::string account_for_measurement(FrequencyResponse& response, const InputOptions& options,
                                    std::vector<std::string>& warnings) {
  if (options.measured_as) {
    response = part_in_fixture(response, *options.measured_as, warnings);
    return "";
  }
  if (response.ports() == 1) return "";
  EntryFlags blank = blank_entries(response);
  if (!looks_unmeasured(blank)) return "";
  if (options.fill_symmetric) {
    const EntryFlags fillable = fillable_entries(blank);
    fill_from_mirror_images(response, fillable);
    blank = blank && !fillable;
  }
  // What never changes with frequency was typed, not measured: an ideal isolator or amplifier.
  if (!blank.any() || response.values.col(0) == response.values.rightCols(1)) return "";
  return warnings.emplace_back(unmeasured_remark(blank, response.parameter));
}

}  // namespace phstudy
