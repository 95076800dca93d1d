#include <gtest/gtest.h>

#include "model/ph_model.hpp"

namespace phstudy {

TEST(Response, IsRightForARepeatedPoleThatHasNoModalForm) {
  const StateSpace chain{Matrix{{-1.0, 1.0, 0.0}, {0.0, -1.0, 1.0}, {0.0, 0.0, -1.0}}, Vector::Unit(3, 2),
                         Vector::Unit(3, 0).transpose(), Matrix{{0.5}}};
  const Vector hertz = Vector::LinSpaced(300, 0.0, 2.0);
  const ComplexMatrix values = response(chain, hertz);
  for (Index k = 0; k < hertz.size(); ++k) {
    EXPECT_LT(std::abs(values(0, k) - 0.5 - std::pow(Complex(1.0, two_pi * hertz[k]), -3)), 1e-14);
  }
}

TEST(CheckStructure, RefusesEachFault) {
  const Grid alone;
  const GridPhModel good{GridMatrix(alone, Matrix{{0.0, 1e9}, {-1e9, 0.0}}),
                         GridMatrix(alone, Matrix{{1e8, 0.0}, {0.0, 0.0}}),
                         Matrix{{1e4}, {0.0}},
                         Matrix{{1e4}, {0.0}},
                         Matrix{{1.0}},
                         Matrix{{0.0}}};
  EXPECT_NO_THROW(check_structure(good));
  std::vector<GridPhModel> bad(4, good);
  bad[0].P(0, 0) *= 1.0 + 1e-9;
  bad[1].J.local()(0, 0) = 1e-3;
  bad[2].R.local()(1, 0) = 1e-3;
  bad[3].G(1, 0) = infinity;
  for (const GridPhModel& model : bad) EXPECT_THROW(check_structure(model), NumericalError);
}

}  // namespace phstudy
