// Converts a Touchstone file's port conventions to single-ended ports at real references.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/frequency_response.hpp"

/// From the port conventions that Touchstone files use to single-ended S, Z or Y at real references. Errors
/// are std::invalid_argument.
namespace phstudy::touchstone {

/// Undoes version 1's normalisation of `parameter` (z, y, h or g) to the references.
void denormalize(FrequencyResponse& response, char parameter);

/// Turns the values of a two-port's `parameter` (h or g) into S.
void hybrid_to_scattering(FrequencyResponse& response, char parameter);

/// `order` holds the entries of [Mixed-Mode Order]: D1,2 C1,2 S3 ...
void mixed_mode_to_single_ended(FrequencyResponse& response, const std::vector<std::string>& order);

/// Collects field solvers' "! Port Impedance" comments, which give the true reference of the S-parameters.
class PortImpedances {
 public:
  /// `text` follows the '!'.
  void take_comment(std::string_view text, std::size_t line, bool data_has_started);
  /// To be called for every line that is more than a comment.
  void interrupt() { continuing_ = false; }
  [[nodiscard]] bool empty() const { return blocks_.empty(); }

  /// Refers the samples, still in the file's order, to real constant references: the comments' own if they
  /// are such, and otherwise `response.z0`.
  void apply(FrequencyResponse& response, std::vector<std::string>& warnings);

  /// They differ for complex references. scikit-rf names the one that it used in a comment.
  enum class Waves { travelling, power, pseudo };

  struct Block {
    std::size_t line = 0;
    bool in_header = false;
    std::vector<double> numbers;
  };

 private:
  std::vector<Block> blocks_;
  bool continuing_ = false;
  Waves waves_ = Waves::travelling;
};

}  // namespace phstudy::touchstone
