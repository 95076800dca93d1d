#include "synthesis/sparse_realization.hpp"

#include <random>

#include "io/inputs/reading.hpp"
#include "linalg/dense.hpp"
#include "support/random.hpp"

namespace phstudy::test {
namespace {

/// Jordan chains of real poles and of pairs, a few poles shared among them, in a random orthogonal basis.
StateSpace clustered_system(std::mt19937_64& generator, Index order, Index ports) {
  const auto random = [&](Index rows, Index columns) { return gaussian(rows, columns, generator); };
  Matrix T = Matrix::Zero(order, order);
  for (Index k = 0; k < order; ++k) {
    const auto frequency = static_cast<double>(generator() % 3);
    T(k, k) = -1.0;
    if (k > 0 && generator() % 4 > 0) T(k - 1, k) = 0.8;
    if (frequency == 0.0 || k + 1 == order) continue;
    T.block(k, k, 2, 2) << -1.0, frequency, -frequency, -1.0;
    ++k;
  }
  const Matrix square = random(order, order);
  const Matrix U = symmetric_eigen(square + square.transpose()).vectors;
  return {product(product(U, Op::plain, T), Op::plain, U, Op::transposed), random(order, ports),
          random(ports, order), random(ports, ports)};
}

TEST(SparseRealization, KeepsTheResponseOfRepeatedPolesInSmallSections) {
  std::mt19937_64 generator(11);
  const Vector hertz = Vector::LinSpaced(7, 0.0, 0.6);
  int chained = 0;
  for (Index order = 1; order <= 40; order += 3) {
    const StateSpace system = clustered_system(generator, order, 1 + order % 4);
    const ComplexMatrix expected = response(system, hertz);
    for (const double bound : {1e3, 10.0, 0.0}) {
      const SparseRealization realization = sparse_realization(system, bound, 1.0);
      EXPECT_LT(gap(response(state_space(realization), hertz), expected),
                1e-8 * expected.cwiseAbs().maxCoeff())
          << order << " " << bound;
      for (const Section& section : realization.sections) {
        EXPECT_LE(section.A.rows(), 4);
        chained += section.follows && bound > 0.0 ? 1 : 0;
      }
    }
  }
  EXPECT_GT(chained, 0);
}

TEST(SparseRealization, ChainsDoublePolesThatRoundingHasMadeAPair) {
  const Vector hertz = Vector::LinSpaced(7, 0.0, 0.6);
  std::mt19937_64 generator(3);
  for (double split = 1e-18; split < 1.0; split *= 10.0) {
    for (const double coupling : {split, 1.0}) {
      Matrix A = -Matrix::Identity(6, 6);
      for (const Index k : {0, 2, 4}) A.block(k, k, 2, 2) << -1.0, coupling, -split, -1.0;
      A(1, 2) = A(3, 4) = 0.5;
      const Matrix column = gaussian(6, 1, generator);
      const StateSpace system{A, column * Matrix{{1.0, -3.0}}, gaussian(2, 6, generator), Matrix::Zero(2, 2)};
      EXPECT_LT(
          gap(response(state_space(sparse_realization(system, 0.0, 1.0)), hertz), response(system, hertz)),
          1e-10)
          << split;
    }
  }
}

TEST(SparseRealization, MovesPolesOffTheAxisAndDropsUnreachableStates) {
  const StateSpace system{Matrix{{1e-17, 1.0, 0.0}, {-1.0, 1e-17, 0.0}, {0.0, 0.0, -2.0}},
                          Matrix{{1.0}, {0.0}, {0.0}}, Matrix{{1.0, 0.0, 1.0}}, Matrix{{0.0}}};
  const auto poles = poles_of(sparse_realization(system, 1e3, 1.0));
  ASSERT_EQ(poles.size(), 1U);
  EXPECT_LT(poles[0].real(), 0.0);
  EXPECT_LT(std::abs(poles[0] - Complex(0.0, 1.0)), 1e-14);
}

}  // namespace
}  // namespace phstudy::test
