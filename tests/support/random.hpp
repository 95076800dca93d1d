#pragma once

#include <random>

#include "linalg/types.hpp"

namespace phstudy::test {

/// Seeded standard normal entries, the same on every rank.
inline Matrix gaussian(Index rows, Index columns, std::mt19937_64& engine) {
  std::normal_distribution<double> normal;
  Matrix values(rows, columns);
  for (double& value : values.reshaped()) value = normal(engine);
  return values;
}

}  // namespace phstudy::test
