// A model together with what the head of an exported file says of it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/frequency_response.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

/// Every exported file has this near its start, so that a later export knows that it may replace it.
inline constexpr std::string_view export_mark = "Written by phstudy export";

/// A model with what its users need to know of it.
struct ExportedModel {
  PhModel model;
  /// Z or Y.
  Parameter form = Parameter::Z;
  Vector z0;
  /// The band that it was fitted in.
  double f_min_hz = 0.0, f_max_hz = 0.0;
  std::string id, device, band, status, message;
  /// NaN for a model that was compared with no data.
  double rms_error = not_a_number;
  /// The frequencies that it was fitted at. May be empty.
  Vector hertz;
  /// Whether the fit was given the response at 0 Hz.
  bool dc_supplied = false;
  /// The largest error of an entry at 0 Hz, in the data's parameter, against that response or else the
  /// sample.
  double dc_error = not_a_number;
};

struct CaseRecord;

/// Of a case that has a model.
ExportedModel exported_case(CaseRecord record);

/// Throws std::runtime_error unless the matrices are finite, fit each other and `z0`, and are
/// port-Hamiltonian.
void validate(const ExportedModel& exported);

/// Lines for the head of a text file.
std::vector<std::string> description_of(const ExportedModel& exported);

/// Takes the deviation in S of an export, called `what`, from its model. Above 1e-6 it adds a warning, and
/// above 1e-3 it throws std::runtime_error.
void judge_deviation(double deviation, std::string_view what, std::vector<std::string>& warnings);

}  // namespace phstudy
