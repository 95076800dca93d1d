// What a family of test circuits is, and the list of them.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "generate/frequency_sweep.hpp"
#include "generate/random_stream.hpp"
#include "model/frequency_response.hpp"

namespace phstudy {

/// A parameter of a family, with its default and the closed range that it may take.
struct Knob {
  std::string name;
  double usual = 0.0;
  double least = 0.0;
  double most = infinity;
  std::string meaning;
  bool whole = false;
};

/// One member of a family: a value for each knob, and how it is measured.
struct Specimen {
  std::map<std::string, double> knobs;
  FrequencySweep sweep;
  double z0 = 50.0;
  RandomStream random;

  [[nodiscard]] double operator[](const std::string& knob) const { return knobs.at(knob); }
  [[nodiscard]] Index count(const std::string& knob) const { return std::lround(knobs.at(knob)); }
};

/// A linear system that can be evaluated anywhere on the imaginary axis.
struct Circuit {
  /// What `evaluate` and `feedthrough` are in.
  Parameter parameter = Parameter::Z;
  Index ports = 1;
  /// Both are absent for a distributed system.
  std::optional<Index> order;
  std::optional<Matrix> feedthrough;
  /// The values at the points s, laid out like FrequencyResponse::values.
  std::function<ComplexMatrix(const ComplexVector& s)> evaluate;
};

struct Family {
  std::string name;
  std::string description;
  std::vector<Knob> knobs;
  /// What is sampled unless the user says otherwise.
  FrequencySweep sweep;
  Parameter parameter = Parameter::S;
  /// Throws std::invalid_argument if the knobs contradict each other.
  std::function<Circuit(Specimen)> build;
};

const std::vector<Family>& families();

Family paper_analytic_family();
Family paper_rlc5_family();
Family paper_ladder_family();
Family rlc_ladder_family();
Family mass_spring_damper_family();
Family coupled_lines_family();
Family random_passive_family();

/// A Circuit::evaluate from a function that gives the m × m value at one point.
template <typename Value>
auto pointwise(Index ports, Value value) {
  return [=](const ComplexVector& s) {
    ComplexMatrix values(ports * ports, s.size());
    for (Index k = 0; k < s.size(); ++k) values.col(k) = value(s[k]).reshaped();
    return values;
  };
}

}  // namespace phstudy
