// The curvature is the sum over devices d of (t_d t_d^T) (x) H_d, with t_d the polynomials at the device and
// H_d = J_d^T J_d. It is too large to form, so steps come from conjugate gradients. With the mean of the H_d
// in place of each, it is one Kronecker product, which two eigendecompositions invert: the preconditioner.
#include "identify/parametric/family_descent.hpp"

#include <numeric>
#include <utility>

#include "linalg/decompositions.hpp"

namespace phstudy {
namespace {

/// What is expected of a coefficient: this size at degree 1, and this share of it with each further degree.
/// The penalty that follows keeps the model smooth between devices, where no sample holds it.
constexpr double linear_size = 0.04, decay_by_degree = 0.3;
/// Longer solves mostly find steps that are then refused.
constexpr int most_conjugate_iterations = 20;
/// The preconditioner is made anew after about as much work as that takes.
constexpr int iterations_between_sketches = 80;
constexpr double sketch_rows_per_freedom = 4.0, most_sketch_rows = 4000.0;

class FamilyDescent {
 public:
  FamilyDescent(ScaledFamily& family, const FamilyData& data, const Indices& devices, const Grid& grid,
                std::uint64_t seed)
      : family_(family), data_(data), grid_(grid), seed_(seed), count_(static_cast<double>(devices.size())) {
    const Index terms = std::ssize(family.terms);
    Matrix all(terms, std::ssize(devices));
    for (Index k = 0; k < all.cols(); ++k) {
      all.col(k) = legendre_products(family.terms, data.points.col(devices[k]));
      if (!data.holds(devices[k])) continue;
      held_.push_back(devices[k]);
      places_.push_back(k);
    }
    polynomials_ = all(Eigen::all, places_);
    gram_ = product(all, Op::plain, all, Op::transposed) / count_;
    stiffness_.resize(terms);
    for (Index k = 0; k < terms; ++k) {
      const int degree = std::accumulate(family.terms[k].begin(), family.terms[k].end(), 0);
      stiffness_[k] = std::pow(decay_by_degree, -2.0 * std::max(0, degree - 1));
    }
    now_ = evaluate(family.coefficients);
  }

  [[nodiscard]] double error() const { return std::sqrt(now_.cost); }

  /// False if no step lowers the cost.
  bool step(double noise) {
    const double variance = std::min(now_.cost, 10.0 * noise * noise);
    penalty_ = stiffness_ * (variance / (count_ * freedoms() * linear_size * linear_size));
    penalty_[0] = 0.0;
    const Matrix gradient = summed([&](Index k) { return now_.terms[k].linearise(); }) +
                            family_.coefficients * penalty_.asDiagonal();
    if (damping_ == 0.0) damping_ = std::max(now_.cost, 3e-3 * error());
    if (basis_.rows() == 0 || iterations_since_sketch_ > iterations_between_sketches)
      estimate_mean_curvature();
    const double before = penalised(now_);
    for (int attempt = 0; attempt < 8; ++attempt) {
      const Vector diagonal = penalty_ + damping_ * stiffness_.cwiseSqrt();
      const Matrix move = solve_damped(diagonal, -gradient);
      const double predicted =
          damping_ * inner(move * stiffness_.cwiseSqrt().asDiagonal(), move) - inner(gradient, move);
      Trial trial = evaluate(family_.coefficients + move);
      if (std::isfinite(trial.cost) && before - penalised(trial) < 0.7 * predicted) {
        // The valleys are curved. A second solve takes back what the step did beyond its linear effect.
        const Matrix moves = at_devices(move);
        const Matrix bend =
            summed([&](Index k) { return now_.terms[k].bend(square(moves, k), trial.terms[k]); });
        Trial bent = evaluate(trial.coefficients + solve_damped(diagonal, -bend));
        if (penalised(bent) < penalised(trial)) trial = std::move(bent);
      }
      const double ratio = (before - penalised(trial)) / predicted;
      damping_ *= ratio > 0.7 ? 0.3 : ratio > 0.3 ? 0.8 : ratio > 0.0 ? 2.0 : 6.0;
      if (!(ratio > 0.0)) continue;
      now_ = std::move(trial);
      family_.coefficients = now_.coefficients;
      return true;
    }
    return false;
  }

 private:
  struct Trial {
    Matrix coefficients;
    /// Of the devices that this rank holds.
    std::vector<DeviceTerm> terms;
    double cost = 0.0;
  };

  [[nodiscard]] const Communicator& ranks() const { return grid_.ranks(); }
  /// The real parameters of one device's transfer function.
  [[nodiscard]] double freedoms() const {
    return static_cast<double>(family_.ports * (2 * family_.order() + family_.ports));
  }
  /// Ranks may round differently, and must still branch alike.
  [[nodiscard]] double inner(const Matrix& a, const Matrix& b) const {
    const double value = a.cwiseProduct(b).sum();
    return ranks().max(std::isnan(value) ? infinity : value);
  }
  [[nodiscard]] double penalised(const Trial& trial) const {
    return trial.cost + inner(trial.coefficients * penalty_.asDiagonal(), trial.coefficients);
  }
  [[nodiscard]] Matrix at_devices(const Matrix& coefficients) const {
    return product(coefficients, Op::plain, polynomials_);
  }
  [[nodiscard]] Matrix square(const Matrix& columns, Index k) const {
    return columns.col(k).reshaped(family_.size(), family_.size());
  }

  /// The mean over all devices of a matrix of each, times the polynomials there.
  Matrix summed(const std::function<Matrix(Index)>& of_device) const {
    Matrix columns(family_.coefficients.rows(), std::ssize(held_));
    for (Index k = 0; k < columns.cols(); ++k) columns.col(k) = of_device(k).reshaped();
    Matrix sum = Matrix::Zero(columns.rows(), polynomials_.rows());
    if (!held_.empty()) multiply(1.0 / count_, columns, Op::plain, polynomials_, Op::transposed, 0.0, sum);
    ranks().sum_in_place(doubles_of(sum));
    return sum;
  }

  [[nodiscard]] Trial evaluate(Matrix coefficients) const {
    Trial trial{std::move(coefficients), {}, 0.0};
    const Matrix X = at_devices(trial.coefficients);
    for (Index k = 0; k < X.cols(); ++k)
      trial.cost +=
          trial.terms.emplace_back(data_.targets[held_[k]], square(X, k), family_.scale, family_.ports)
              .cost();
    trial.cost = ranks().sum(trial.cost) / count_;
    return trial;
  }

  /// Its leading eigenvectors, from random rows of the Jacobian. Most directions only change the basis of the
  /// states, so few rows are needed.
  void estimate_mean_curvature() {
    const double wanted = std::min(sketch_rows_per_freedom, 1.5 * count_) * freedoms();
    const auto each = static_cast<Index>(std::ceil(std::min(wanted, most_sketch_rows) / count_));
    Matrix rows = Matrix::Zero(family_.coefficients.rows(), each * static_cast<Index>(count_));
    for (std::size_t k = 0; k < held_.size(); ++k) {
      std::mt19937_64 engine(seed_ + held_[k]);
      for (Index row = 0; row < each; ++row)
        rows.col(places_[k] * each + row) = now_.terms[k].random_row(engine).reshaped();
    }
    seed_ += data_.targets.size();
    ranks().sum_in_place(doubles_of(rows));
    const GridMatrix sketch(grid_, std::exchange(rows, {}));
    const RightSingular singular = right_singular(sketch);
    const Vector squares = singular.values.cwiseAbs2();

    // The smallest are chance, and stand for all that the rows have missed.
    const Index all = squares.size();
    const double floor = std::max(squares[all - 1 - 3 * all / 10], 1e-12 * squares[0]);
    const Index kept = std::max<Index>(1, (squares.array() > floor).count());
    const Vector values = squares.head(kept).cwiseMax(std::numeric_limits<double>::min());
    basis_ = product(sketch, Op::plain, singular.vectors(kept));
    const Vector lengths = values.cwiseSqrt();
    basis_.for_each([&](Index, Index column, double& entry) { entry /= lengths[column]; });
    curvatures_ = values / static_cast<double>(all);
    least_curvature_ = floor / static_cast<double>(all);
    iterations_since_sketch_ = 0;
  }

  /// (curvature + diag(a value for each term))^-1 right.
  Matrix solve_damped(const Vector& diagonal, Matrix right) {
    const Vector root = diagonal.cwiseSqrt().cwiseInverse();
    const SymmetricEigen terms = symmetric_eigen(root.asDiagonal() * gram_ * root.asDiagonal());
    const Matrix mix = root.asDiagonal() * terms.vectors;
    const Vector shares = terms.values.cwiseMax(0.0),
                 rest = (least_curvature_ * shares.array() + 1.0).inverse();
    Matrix gains = ((curvatures_ * shares.transpose()).array() + 1.0).inverse();
    gains.rowwise() -= rest.transpose();
    const auto precondition = [&](const Matrix& x) {
      const Matrix mixed = product(x, Op::plain, mix);
      const Matrix leading = basis_.times(Op::plain, basis_.times(Op::transposed, mixed).cwiseProduct(gains));
      return product(leading + mixed * rest.asDiagonal(), Op::plain, mix, Op::transposed);
    };

    Matrix solution = Matrix::Zero(right.rows(), right.cols()), direction = precondition(right);
    double size = inner(right, direction), gained = 0.0, lately = 0.0;
    int iteration = 1;
    for (; iteration <= most_conjugate_iterations && size > 0.0; ++iteration) {
      const Matrix moves = at_devices(direction);
      const Matrix image = summed([&](Index k) { return now_.terms[k].curvature_times(square(moves, k)); }) +
                           direction * diagonal.asDiagonal();
      const double length = size / inner(direction, image);
      solution += length * direction;
      right -= length * image;
      // Ends when as many iterations again, at the latest rate, would add little to the decrease.
      gained += length * size;
      lately = 0.5 * (lately + length * size);
      if (iteration * lately < 0.15 * gained) break;
      const Matrix preconditioned = precondition(right);
      const double next = inner(right, preconditioned);
      direction = preconditioned + (next / size) * direction;
      size = next;
    }
    iterations_since_sketch_ += iteration;
    return solution;
  }

  ScaledFamily& family_;
  const FamilyData& data_;
  const Grid& grid_;
  std::uint64_t seed_;
  double count_;
  /// The devices that this rank holds, and their places among those of the descent.
  Indices held_, places_;
  /// A column for each held device, and their mean outer product over all devices.
  Matrix polynomials_, gram_;
  /// Of each term.
  Vector stiffness_, penalty_;
  double damping_ = 0.0;
  Trial now_;

  GridMatrix basis_;
  Vector curvatures_;
  double least_curvature_ = 0.0;
  int iterations_since_sketch_ = 0;
};

}  // namespace

Vector device_errors(const ScaledFamily& family, const FamilyData& data, const Indices& devices,
                     const Communicator& ranks) {
  Vector costs = Vector::Zero(std::ssize(devices));
  for (Index k = 0; k < costs.size(); ++k) {
    if (!data.holds(devices[k])) continue;
    const Matrix X = family.at(data.points.col(devices[k]));
    costs[k] = DeviceTerm(data.targets[devices[k]], X, family.scale, family.ports).cost();
  }
  ranks.sum_in_place(doubles_of(costs));
  return costs.cwiseSqrt();
}

double descend(ScaledFamily& family, const FamilyData& data, const Indices& devices, const Grid& grid,
               const DescentLimits& limits, std::uint64_t seed) {
  FamilyDescent descent(family, data, devices, grid, seed);
  std::vector<double> errors{descent.error()};
  while (std::isfinite(errors.back()) && errors.back() > limits.goal &&
         std::ssize(errors) <= limits.most_steps) {
    if (errors.size() > 4 && errors.back() > (1.0 - limits.least_gain) * errors[errors.size() - 4]) break;
    if (limits.should_end(errors.back()) || !descent.step(limits.noise)) break;
    errors.push_back(descent.error());
  }
  return errors.back();
}

}  // namespace phstudy
