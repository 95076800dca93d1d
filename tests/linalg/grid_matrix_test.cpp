#include <gtest/gtest.h>

#include "linalg/decompositions.hpp"
#include "linalg/nonnegative_qp.hpp"
#include "linalg/quasi_triangular.hpp"
#include "support/random.hpp"

namespace phstudy {

class MatrixOnGrid : public testing::Test {
 protected:
  Matrix random(Index rows, Index columns) { return test::gaussian(rows, columns, engine); }

  Grid grid{Communicator::world(), 6};
  std::mt19937_64 engine{1};
};

TEST_F(MatrixOnGrid, EveryEntryIsHeldOnce) {
  const GridMatrix A(grid, random(53, 61));
  EXPECT_EQ(grid.ranks().sum(static_cast<double>(A.local().size())), 53.0 * 61.0);
  EXPECT_GE(std::min(A.local().rows(), A.local().cols()), 2 * grid.block_size());
}

TEST_F(MatrixOnGrid, ProductsMatchEigen) {
  const Matrix A = random(53, 40), B = random(53, 31), X = random(40, 3);
  const GridMatrix spread(grid, A);
  const Matrix found = product(spread, Op::transposed, GridMatrix(grid, B)).gather();
  EXPECT_LT((found - A.transpose().lazyProduct(B)).norm(), 1e-12);
  EXPECT_LT((spread.times(Op::plain, X) - A.lazyProduct(X)).norm(), 1e-12);
  EXPECT_EQ(part_of(spread, {7, 9, 30, 20}).gather(), A.block(7, 9, 30, 20));
}

TEST_F(MatrixOnGrid, CholeskySolvesAndRefusesIndefiniteMatrices) {
  const Matrix F = random(70, 50), X = random(50, 2), A = product(F, Op::transposed, F);
  GridMatrix U(grid, 50, 50);
  add_gram(1.0, GridMatrix(grid, F), U);
  ASSERT_TRUE(cholesky(U));
  const Matrix found = solve_upper(U, Op::plain, solve_upper(U, Op::transposed, product(A, Op::plain, X)));
  EXPECT_LT((found - X).norm(), 1e-11);
  GridMatrix indefinite(grid, A - 5.0 * Matrix::Identity(50, 50));
  EXPECT_FALSE(cholesky(indefinite));
}

TEST_F(MatrixOnGrid, SvdRebuildsItsMatrix) {
  for (const auto& [rows, columns] : {std::pair{1, 1}, {2, 5}, {7, 3}, {64, 49}, {40, 75}}) {
    const Matrix A = random(rows, columns);
    const Svd found = svd(GridMatrix(grid, A));
    const Matrix U = found.U.gather();
    EXPECT_LT((product(U * found.values.asDiagonal(), Op::plain, found.Vt.gather()) - A).norm(), 1e-11);
    EXPECT_TRUE(product(U, Op::transposed, U).isIdentity(1e-12));
  }
}

TEST_F(MatrixOnGrid, RightSingularVectorsAgreeWithTheSvd) {
  for (const Index n : {1, 5, 30, 420}) {
    const Matrix A = random(n + 2, n);
    const RightSingular found = right_singular(GridMatrix(grid, A));
    EXPECT_LT((found.values - svd(GridMatrix(grid, A)).values).norm(), 1e-8);
    for (const Index count : {n, n / 3}) {
      const Matrix V = found.vectors(count).gather(), eye = Matrix::Identity(count, count);
      const Matrix U = product(A, Op::plain, V) * found.values.head(count).cwiseInverse().asDiagonal();
      EXPECT_LT((product(U, Op::transposed, U) - eye).norm(), 1e-8);
      EXPECT_LT((product(V, Op::transposed, V) - eye).norm(), 1e-11);
    }
  }
}

TEST_F(MatrixOnGrid, RightSingularVectorsOfALowRankSpanItsRows) {
  for (const Index rank : {0, 1, 7}) {
    const Matrix A = product(random(90, rank), Op::plain, random(rank, 83));
    const RightSingular found = right_singular(GridMatrix(grid, A));
    EXPECT_LE(found.values[rank], resolved_singular_value * found.values[0] + 1e-100);
    const Matrix V = found.vectors(rank).gather();
    EXPECT_LE((product(product(A, Op::plain, V), Op::plain, V, Op::transposed) - A).norm(), 1e-12 * A.norm());
  }
}

TEST_F(MatrixOnGrid, SchurFormSeenByFewRowsKeepsTheirMoments) {
  for (const Index n : {1, 2, 5, 49, 131}) {
    const Matrix A = random(n, n), C = random(3, n);
    const SchurForm form = schur_seen_by(GridMatrix(grid, A), C);
    const Matrix T = form.T.gather(), seen = form.U.gather();
    for (Index j = 0; j + 2 < n; ++j) EXPECT_EQ(T.col(j).tail(n - j - 2).norm(), 0.0);
    // C A^k C^T = (C U) T^k (C U)^T
    Matrix original = C, turned = seen;
    for (int power = 0; power < 4; ++power) {
      EXPECT_LT(
          (product(original, Op::plain, C, Op::transposed) - product(turned, Op::plain, seen, Op::transposed))
              .norm(),
          1e-12 * original.norm() * C.norm());
      original = product(original, Op::plain, A);
      turned = product(turned, Op::plain, T);
    }
  }
}

TEST_F(MatrixOnGrid, SchurEigenvectorsSolveTheirEquationAcrossBatches) {
  const Matrix scattered = schur(GridMatrix(grid, random(230, 230))).T.gather();
  Matrix repeated = Matrix::Zero(230, 230);
  repeated.topLeftCorner(115, 115) = schur(GridMatrix(grid, random(115, 115))).T.gather();
  repeated.bottomRightCorner(115, 115) = repeated.topLeftCorner(115, 115);
  for (const Matrix& T : {scattered, repeated}) {
    const ComplexVector values = schur_eigenvalues(GridMatrix(grid, T));
    const Matrix V = schur_eigenvectors(T), image = product(T, Op::plain, V);
    for (Index k = 0; k < values.size(); ++k) {
      if (values[k].imag() < 0.0) continue;
      const auto joined = [&](const Matrix& columns) {
        ComplexVector vector = columns.col(k);
        if (values[k].imag() > 0.0) vector.imag() = columns.col(k + 1);
        return vector;
      };
      EXPECT_LT((joined(image) - values[k] * joined(V)).norm(), 1e-12 * T.norm() * joined(V).norm()) << k;
    }
  }
}

TEST_F(MatrixOnGrid, OrderedSchurFormRebuildsItsMatrix) {
  for (const Index n : {1, 2, 3, 5, 7, 13, 26, 49, 80, 131, 260}) {
    const Matrix A = random(n, n);
    SchurForm form = schur(GridMatrix(grid, A));
    const Index unstable = (form.eigenvalues.real().array() > 0.0).count();
    move_unstable_first(form);
    const Matrix U = form.U.gather(), T = form.T.gather();
    EXPECT_LT((product(product(U, Op::plain, T), Op::plain, U, Op::transposed) - A).norm(), 1e-12 * A.norm());
    EXPECT_TRUE((form.eigenvalues.real().head(unstable).array() > 0.0).all()) << n;
    EXPECT_EQ(T.bottomLeftCorner(n - unstable, unstable).norm(), 0.0);
    EXPECT_NEAR(form.eigenvalues.array().square().sum().real(), A.lazyProduct(A).trace(), 1e-8);
  }
}

TEST_F(MatrixOnGrid, NotANumberIsRefusedOnEveryRank) {
  Matrix A = random(20, 20);
  A(13, 17) = not_a_number;
  EXPECT_THROW(schur(GridMatrix(grid, A)), NumericalError);
  EXPECT_THROW(schur_seen_by(GridMatrix(grid, A), random(2, 20)), NumericalError);
  EXPECT_THROW(right_singular(GridMatrix(grid, A)), NumericalError);
  EXPECT_THROW(svd(GridMatrix(grid, A)), NumericalError);
}

TEST(NonnegativeQp, MeetsTheOptimalityConditionsFromAnyStart) {
  std::mt19937_64 engine(2);
  for (int trial = 0; trial < 20; ++trial) {
    // Fewer rows than columns makes K singular in half of the trials.
    const Matrix F = test::gaussian(20 + trial, 30, engine), K = product(F, Op::transposed, F);
    const Vector b = product(F, Op::transposed, test::gaussian(F.rows(), 1, engine));
    const Vector x = nonnegative_qp(K, b, test::gaussian(30, 1, engine).cwiseMax(0.0), 1e-10);
    const Vector slope = b - K * x;
    EXPECT_GE(x.minCoeff(), 0.0);
    EXPECT_LT(slope.maxCoeff(), 1e-7);
    EXPECT_LT(std::abs(slope.dot(x)), 1e-7);
  }
}

}  // namespace phstudy
