#include "identify/residues/partial_fractions.hpp"

#include <numeric>

namespace phstudy {
namespace {

/// One fraction's scalar factor, under one column of weights.
struct Factor {
  Complex pole, first, second;
  int power;

  [[nodiscard]] Factor conjugated() const {
    return {std::conj(pole), std::conj(first), std::conj(second), power};
  }
  [[nodiscard]] Complex sum() const { return power == 2 ? second : first; }
};

Factor factor_of(const FractionSet& set, Index fraction, Index column) {
  const int power = set.fractions.power[fraction];
  if (power == 0) return {0.0, set.moments.total[column], 0.0, 0};
  const Index k = set.fractions.pole[fraction];
  return {set.moments.poles[k], set.moments.first(k, column), set.moments.second(k, column), power};
}

/// The weighted sum of f_a f_b, where `a` is already conjugated. Higher powers are derivatives by the poles.
inline Complex factor_product(const Factor& a, const Factor& b) {
  if (a.power == 0) return b.sum();
  if (b.power == 0) return a.sum();
  const Complex r = reciprocal(-(a.pole + b.pole)), plain = (a.first + b.first) * r;
  if (a.power == 1) return b.power == 1 ? plain : (b.second + plain) * r;
  const Complex left = (a.second + plain) * r;
  return b.power == 1 ? left : (left + (b.second + plain) * r) * r;
}

/// Calls visit(first input, inputs, column of weights) for the parts of a group's rows that share weights.
template <typename Visit>
void for_each_weight(const FractionSet& set, const OutputGroup& group, Visit visit) {
  const Index m = set.fractions.directions.rows();
  if (set.moments.total.size() == 1) return visit(0, m, 0);
  for (Index input = 0; input < m; ++input) visit(input, 1, group.first + m * input);
}

/// Each fraction's direction, its entries times the moments of `power` under one output's weights.
ComplexMatrix directions_by_moment(const FractionSet& set, Index output, int power) {
  const PartialFractions& fractions = set.fractions;
  const Index m = fractions.directions.rows();
  const ComplexMatrix& moments = power == 1 ? set.moments.first : set.moments.second;
  ComplexMatrix scaled = ComplexMatrix::Zero(m, fractions.layout.items());
  for (Index k = 0; k < scaled.cols(); ++k) {
    if (fractions.power[k] < power) continue;
    for (Index input = 0; input < m; ++input)
      scaled(input, k) = fractions.directions(input, k) * moments(fractions.pole[k], output + m * input);
  }
  return scaled;
}

/// factor_product is linear in the moments, so its sum over the inputs needs only matrix products.
void add_entry_weighted_gram(GridMatrix& gram, const FractionSet& rows, const FractionSet& columns,
                             Index output, Part part) {
  const PartialFractions &left = rows.fractions, &right = columns.fractions;
  const Index m = left.directions.rows();
  const auto products = [&](const ComplexMatrix& x, const ComplexMatrix& y) {
    return HeldProducts(gram, left.layout, x, right.layout, y);
  };
  ComplexMatrix x(2 * m, left.layout.items()), y(2 * m, right.layout.items());
  x << directions_by_moment(rows, output, 1), left.directions;
  y << right.directions, directions_by_moment(columns, output, 1);
  const HeldProducts firsts = products(x, y);
  std::optional<HeldProducts> left_seconds, right_seconds;
  if (std::ranges::count(left.power, 2) > 0)
    left_seconds = products(directions_by_moment(rows, output, 2), right.directions);
  if (std::ranges::count(right.power, 2) > 0)
    right_seconds = products(left.directions, directions_by_moment(columns, output, 2));
  const Vector totals = rows.moments.total(Eigen::seqN(output, m, m));

  for_each_block(gram, left.layout, right.layout, part, [&](Index i, Index j, const PairBlock& block) {
    const Index a = firsts.row_items[i], b = firsts.column_items[j];
    const int a_power = left.power[a], b_power = right.power[b];
    const auto value = [&](ComplexMatrix HeldProducts::*side, bool conjugated) -> Complex {
      if (a_power + b_power == 0)
        return left.directions.col(a).dot(totals.asDiagonal() * right.directions.col(b));
      const Complex first = (firsts.*side)(i, j);
      const Complex a_second = a_power == 2 ? (*left_seconds.*side)(i, j) : 0.0,
                    b_second = b_power == 2 ? (*right_seconds.*side)(i, j) : 0.0;
      if (a_power == 0 || b_power == 0) return a_power + b_power == 1 ? first : a_second + b_second;
      const Complex pole = columns.moments.poles[right.pole[b]];
      return factor_product({std::conj(rows.moments.poles[left.pole[a]]), first, a_second, a_power},
                            {conjugated ? std::conj(pole) : pole, 0.0, b_second, b_power});
    };
    block.add({value(&HeldProducts::direct, false), value(&HeldProducts::conjugate, true)});
  });
}

}  // namespace

PartialFractions mode_fractions(const PairLayout& layout, const ComplexMatrix& B) {
  PartialFractions fractions{layout, Indices(B.cols()), std::vector<int>(B.cols(), 1), B};
  std::iota(fractions.pole.begin(), fractions.pole.end(), 0);
  return fractions;
}

PartialFractions linear_fractions(const ModalModel& model) {
  const Index m = model.ports();
  PartialFractions fractions = mode_fractions(model.layout, model.B);
  fractions.layout.singles += m;
  fractions.pole.resize(fractions.layout.items(), 0);
  fractions.power.resize(fractions.layout.items(), 0);
  fractions.directions.conservativeResize(m, fractions.layout.items());
  fractions.directions.rightCols(m) = 0.5 * ComplexMatrix::Identity(m, m);
  return fractions;
}

PartialFractions derivative_fractions(const ModalModel& model, bool with_directions) {
  const Index m = model.ports(), each = with_directions ? m : 1;
  PartialFractions fractions{{model.layout.pairs * each, model.layout.singles * each},
                             {},
                             {},
                             ComplexMatrix(m, model.poles.size() * each)};
  for (Index k = 0; k < model.poles.size(); ++k) {
    // The reflector that takes e_1 along the unit vector b takes the other unit vectors across it.
    ComplexVector normal = model.B.col(k);
    normal[0] += normal[0] == 0.0 ? Complex(1.0) : normal[0] / std::abs(normal[0]);
    normal.normalize();
    for (Index j = 0; j < each; ++j) {
      fractions.pole.push_back(k);
      fractions.power.push_back(j == 0 ? 2 : 1);
      auto direction = fractions.directions.col(k * each + j);
      if (j == 0) {
        direction = model.B.col(k);
      } else {
        direction = -2.0 * std::conj(normal[j]) * normal;
        direction[j] += 1.0;
      }
    }
  }
  return fractions;
}

std::vector<OutputGroup> output_groups(const ScatteringProblem& problem) {
  if (!problem.weighs_entries()) return {{0, problem.ports()}};
  std::vector<OutputGroup> groups;
  for (Index output = 0; output < problem.ports(); ++output) groups.push_back({output, 1});
  return groups;
}

GridMatrix gram_matrix(const Grid& grid, const FractionSet& rows, const FractionSet& columns,
                       const OutputGroup& group, Part part) {
  const PairLayout &row_layout = rows.fractions.layout, &column_layout = columns.fractions.layout;
  GridMatrix gram(grid, row_layout.size(), column_layout.size());
  if (rows.moments.total.size() > 1) {
    add_entry_weighted_gram(gram, rows, columns, group.first, part);
    return gram;
  }
  const HeldProducts overlap(gram, row_layout, rows.fractions.directions, column_layout,
                             columns.fractions.directions);
  std::vector<Factor> left, right;
  for (const Index fraction : overlap.row_items) left.push_back(factor_of(rows, fraction, 0).conjugated());
  for (const Index fraction : overlap.column_items) right.push_back(factor_of(columns, fraction, 0));
  for_each_block(gram, row_layout, column_layout, part, [&](Index i, Index j, const PairBlock& block) {
    block.add({overlap.direct(i, j) * factor_product(left[i], right[j]),
               overlap.conjugate(i, j) * factor_product(left[i], right[j].conjugated())});
  });
  return gram;
}

PairValue self_product(const FractionSet& set, Index fraction, const OutputGroup& group) {
  PairValue value{};
  for_each_weight(set, group, [&](Index first, Index inputs, Index column) {
    const Factor factor = factor_of(set, fraction, column);
    const auto direction = set.fractions.directions.col(fraction).segment(first, inputs);
    value.direct += direction.squaredNorm() * factor_product(factor.conjugated(), factor);
    value.conjugate +=
        direction.dot(direction.conjugate()) * factor_product(factor.conjugated(), factor.conjugated());
  });
  return value;
}

Matrix fraction_values(const PartialFractions& fractions, const ComplexVector& poles, const Vector& omega,
                       const ComplexMatrix& V) {
  const ComplexMatrix direct = complex_product(fractions.directions.conjugate(), Op::transposed, V);
  const ComplexMatrix conjugate = complex_product(fractions.directions, Op::transposed, V);
  Matrix values = Matrix::Zero(fractions.layout.size(), 2 * omega.size());
  for (Index j = 0; j < omega.size(); ++j) {
    const Complex s(0.0, omega[j]);
    for (Index fraction = 0; fraction < fractions.layout.items(); ++fraction) {
      Complex f = direct(fraction, j), g = conjugate(fraction, j);
      if (const int power = fractions.power[fraction]; power > 0) {
        if (std::isinf(omega[j])) continue;
        const Complex pole = poles[fractions.pole[fraction]];
        const Complex near = reciprocal(s - pole), far = reciprocal(s - std::conj(pole));
        f *= power == 1 ? near : near * near;
        g *= power == 1 ? far : far * far;
      }
      const Index row = fractions.layout.first_index(fraction);
      values(row, 2 * j) = (f + g).real();
      values(row, 2 * j + 1) = (f + g).imag();
      if (!fractions.layout.is_pair(fraction)) continue;
      values(row + 1, 2 * j) = (g - f).imag();
      values(row + 1, 2 * j + 1) = (f - g).real();
    }
  }
  return values;
}

}  // namespace phstudy
