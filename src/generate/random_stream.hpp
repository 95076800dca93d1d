// Seeded random numbers for generated devices, the same with every standard library.
#pragma once

#include <cmath>
#include <cstdint>
#include <random>
#include <string_view>
#include <vector>

#include "linalg/types.hpp"

namespace phstudy {

/// Random numbers that depend on their key alone. The standard fixes the engine's output but not that of its
/// distributions, so those are written out here.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::string_view purpose, std::uint64_t index) {
    std::vector<std::uint64_t> key{seed, seed >> 32, index, index >> 32};
    for (const char letter : purpose) key.push_back(static_cast<unsigned char>(letter));
    std::seed_seq sequence(key.begin(), key.end());
    engine_.seed(sequence);
  }

  /// In [low, high).
  double uniform(double low = 0.0, double high = 1.0) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }

  /// Circular Gaussian with E|z|² = 1, by Box and Muller's method.
  Complex complex_normal() {
    const double radius = std::sqrt(-std::log(1.0 - uniform()));
    return std::polar(radius, two_pi * uniform());
  }

  double normal() { return std::numbers::sqrt2 * complex_normal().real(); }

 private:
  std::mt19937_64 engine_;
};

}  // namespace phstudy
