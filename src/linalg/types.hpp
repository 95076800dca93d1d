// The matrix types, constants and error that all numerical code shares.
#pragma once

#include <Eigen/Core>
#include <complex>
#include <limits>
#include <numbers>
#include <span>
#include <stdexcept>
#include <vector>

namespace phstudy {

using Index = Eigen::Index;
using Complex = std::complex<double>;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using ComplexMatrix = Eigen::MatrixXcd;
using ComplexVector = Eigen::VectorXcd;
using Indices = std::vector<Index>;

inline constexpr double two_pi = 2.0 * std::numbers::pi;
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double rounding_unit = std::numeric_limits<double>::epsilon();

/// A computation that cannot go on with these numbers. On a grid, every rank throws it together.
class NumericalError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The storage of a real or complex matrix as doubles, for communication.
template <typename Dense>
std::span<double> doubles_of(Dense& matrix) {
  constexpr std::size_t parts = Eigen::NumTraits<typename Dense::Scalar>::IsComplex ? 2 : 1;
  return {reinterpret_cast<double*>(matrix.data()), parts * static_cast<std::size_t>(matrix.size())};
}

}  // namespace phstudy
