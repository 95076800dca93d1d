#pragma once
#include <cstdlib>
#include <map>
#include <string>
namespace phstudy {
inline double knob(const char* name, double value) {
  const char* text = std::getenv(name);
  return text ? std::strtod(text, nullptr) : value;
}
inline std::map<std::string, double> counters;
inline void count(const char* name, double by = 1) { counters[name] += by; }
}  // namespace phstudy
