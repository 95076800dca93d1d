// What a study asks of its models over device parameters.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "linalg/types.hpp"
#include "study/config/yaml_input.hpp"

namespace phstudy {

struct ParametricRequest {
  /// Names of device parameters. They are not checked against the devices.
  std::vector<std::string> over, group_by;
  std::optional<Index> order;
  std::optional<int> degree;
  std::optional<double> target_error;
};

/// Reads the map under the key `parametric`.
ParametricRequest read_parametric_request(const YamlValue& map);

/// That map on one line.
std::string parametric_request_yaml(const ParametricRequest& request);

}  // namespace phstudy
