#include "linalg/nonnegative_qp.hpp"

#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

/// The Cholesky factor of K on the free variables, kept up to date as they come and go.
class FreeSetFactor {
 public:
  explicit FreeSetFactor(const Matrix& K) : K_(K), U_(K.rows(), K.rows()) {}

  [[nodiscard]] const Indices& members() const { return members_; }

  void append(Index variable) {
    // Nearly equal constraints make K singular; a relative shift keeps the pivots positive.
    constexpr double shift = 1e-13;
    const Index size = std::ssize(members_);
    for (Index i = 0; i < size; ++i) U_(i, size) = K_(members_[i], variable);
    substitute("T", &U_(0, size));
    const double diagonal = K_(variable, variable);
    U_(size, size) =
        std::sqrt(std::max(diagonal - U_.col(size).head(size).squaredNorm(), 0.0) + shift * diagonal);
    members_.push_back(variable);
  }

  void remove(Index position) {
    members_.erase(members_.begin() + position);
    const Index size = std::ssize(members_);
    Vector cosine(size), sine(size);
    for (Index j = position; j < size; ++j) {
      U_.col(j).head(j + 2) = U_.col(j + 1).head(j + 2);
      for (Index i = position; i <= j; ++i) {
        const double upper = U_(i, j), lower = U_(i + 1, j);
        if (i == j) {
          const double length = std::sqrt(upper * upper + lower * lower);
          cosine[i] = upper / length;
          sine[i] = lower / length;
        }
        U_(i, j) = cosine[i] * upper + sine[i] * lower;
        U_(i + 1, j) = cosine[i] * lower - sine[i] * upper;
      }
    }
  }

  [[nodiscard]] Vector solve(const Vector& b) const {
    Vector x = b(members_);
    substitute("T", x.data());
    substitute("N", x.data());
    return x;
  }

 private:
  void substitute(const char* op, double* x) const {
    if (members_.empty()) return;
    fortran::dtrsv_("U", op, "N", fortran::narrow(std::ssize(members_)), U_.data(), fortran::leading(U_), x,
                    1);
  }

  const Matrix& K_;
  Matrix U_;
  Indices members_;
};

/// Moves x to the minimum over the free variables, fixing at zero those that reach it on the way.
void descend(FreeSetFactor& factor, const Vector& b, Vector& x) {
  for (;;) {
    const Indices& free = factor.members();
    const Vector goal = factor.solve(b);
    double step = 1.0;
    Index blocking = -1;
    for (Index i = 0; i < goal.size(); ++i) {
      if (goal[i] >= 0.0) continue;
      const double reach = x[free[i]] / (x[free[i]] - goal[i]);
      if (reach > step) continue;
      step = reach;
      blocking = i;
    }
    for (Index i = 0; i < goal.size(); ++i)
      x[free[i]] = std::max(0.0, x[free[i]] + step * (goal[i] - x[free[i]]));
    if (blocking < 0) return;
    x[free[blocking]] = 0.0;
    factor.remove(blocking);
  }
}

}  // namespace

Vector nonnegative_qp(const Matrix& K, const Vector& b, const Vector& start, double tolerance) {
  Vector x = start;
  FreeSetFactor factor(K);
  for (Index i = 0; i < x.size(); ++i) {
    if (x[i] > 0.0) factor.append(i);
  }
  descend(factor, b, x);

  std::vector<bool> stuck(x.size(), false);
  for (Index round = 0; round < 3 * x.size(); ++round) {
    Vector slope = b;
    for (const Index i : factor.members()) slope -= x[i] * K.col(i);
    for (const Index i : factor.members()) slope[i] = 0.0;
    Index entering = -1;
    double best = 0.0;
    for (Index i = 0; i < x.size(); ++i) {
      if (stuck[i] || slope[i] <= tolerance || slope[i] * slope[i] <= best * K(i, i)) continue;
      best = slope[i] * slope[i] / K(i, i);
      entering = i;
    }
    if (entering < 0) break;
    factor.append(entering);
    descend(factor, b, x);
    // A variable that rounding sends straight back would enter for ever.
    stuck[entering] = x[entering] == 0.0;
  }
  return x;
}

}  // namespace phstudy
