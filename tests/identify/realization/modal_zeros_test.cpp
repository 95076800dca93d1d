#include "identify/realization/modal_zeros.hpp"

#include <gmock/gmock.h>

#include "identify/realization/ph_realization.hpp"
#include "identify/systems.hpp"
#include "linalg/decompositions.hpp"

namespace phstudy::test {

class ModalZerosOnGrid : public testing::Test {
 protected:
  static ModalModel scattering_of(const StateSpace& impedance) {
    const Grid alone;
    // Of an impedance, this transform is -S.
    GridStateSpace S = cayley(on_grid(alone, impedance), -1.0);
    const SchurForm form = schur(S.A);
    return diagonalise(form.T.local(), form.eigenvalues, form.U.times(Op::transposed, S.B),
                       -form.U.times(Op::transposed, S.C.transpose()).transpose(), -S.D);
  }

  Grid grid{Communicator::world(), 6};
  std::mt19937_64 engine{61};
};

TEST_F(ModalZerosOnGrid, AgreeWithTheHamiltoniansAndGiveTheSameSystem) {
  for (const Index ports : {1, 3}) {
    const StateSpace impedance = random_impedance(ports, 41, engine);
    const SpectralZeros found = modal_zeros(grid.ranks(), scattering_of(impedance), 1.0);
    ASSERT_EQ(found.zeros.size(), 41);
    for (const Complex zero : spectral_zeros(impedance).zeros)
      EXPECT_LT((found.zeros.array() - zero).abs().minCoeff(), 1e-9 * std::abs(zero));
    const PhModel model = gather_on_root(normalised_model(grid, found, impedance.D));
    if (!grid.ranks().is_root()) continue;
    for (const double omega : {0.0, 0.37, 5.0}) {
      const ComplexMatrix wanted = value_at(impedance, {0.0, omega});
      EXPECT_LT((value_at(state_space(model), {0.0, omega}) - wanted).norm(), 1e-8 * wanted.norm());
    }
  }
}

TEST_F(ModalZerosOnGrid, AGainAboveOneIsRefusedWithItsCrossing) {
  // 2 / (s + 1) has the gain 1 at the root of 3.
  const ModalModel active =
      modal_model({{-1.0, ComplexVector::Ones(1), ComplexVector::Ones(1)}}, Matrix::Zero(1, 1));
  try {
    modal_zeros(grid.ranks(), active, 1.0);
    FAIL();
  } catch (const NotPassive& fault) {
    EXPECT_THAT(fault.crossings(), testing::ElementsAre(testing::DoubleNear(std::sqrt(3.0), 1e-9)));
  }
}

}  // namespace phstudy::test
