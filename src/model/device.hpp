// A named frequency response with its parameters.
#pragma once

#include <map>
#include <string>
#include <variant>

#include "model/frequency_response.hpp"

namespace phstudy {

/// What describes a device besides its samples: temperature, lot, ...
using ParameterValue = std::variant<double, std::string>;
using DeviceParameters = std::map<std::string, ParameterValue>;

struct Device {
  std::string name;
  FrequencyResponse response;
  DeviceParameters parameters;
};

}  // namespace phstudy
