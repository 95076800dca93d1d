#include "identify/parametric/device_term.hpp"

#include "linalg/decompositions.hpp"
#include "linalg/quasi_triangular.hpp"
#include "linalg/vector_clones.hpp"

namespace phstudy {
namespace {

// In these kernels a column holds `count` real parts and then as many imaginary parts.

/// change(a, b) = sum over i of U(a, i) W(b, i), at each sample.
PHSTUDY_VECTOR_CLONES void contract_states(const double* U, const double* W, Index count, Index ports,
                                           Index size, double* change) {
  for (Index i = 0; i < size; ++i) {
    for (Index b = 0; b < ports; ++b) {
      for (Index a = 0; a < ports; ++a) {
        const double *u = U + 2 * count * (a + ports * i), *w = W + 2 * count * (b + ports * i);
        double* sum = change + 2 * count * (a + ports * b);
#pragma omp simd
        for (Index k = 0; k < count; ++k) {
          sum[k] += u[k] * w[k] - u[count + k] * w[count + k];
          sum[count + k] += u[k] * w[count + k] + u[count + k] * w[k];
        }
      }
    }
  }
}

/// W(b, i) = sum over a of conj(U(a, i)) change(a, b), at each sample.
PHSTUDY_VECTOR_CLONES void spread_to_states(const double* U, const double* change, Index count, Index ports,
                                            Index size, double* W) {
  for (Index i = 0; i < size; ++i) {
    for (Index b = 0; b < ports; ++b) {
      for (Index a = 0; a < ports; ++a) {
        const double *u = U + 2 * count * (a + ports * i), *c = change + 2 * count * (a + ports * b);
        double* sum = W + 2 * count * (b + ports * i);
#pragma omp simd
        for (Index k = 0; k < count; ++k) {
          sum[k] += u[k] * c[k] + u[count + k] * c[count + k];
          sum[count + k] += u[k] * c[count + k] - u[count + k] * c[k];
        }
      }
    }
  }
}

/// The coefficients of the pole basis in the sum of x_k y_k^T / (s - p_k), with x and y in real form and y
/// taken from an inverse. Entry (a, b) is in column a x_stride + b y_stride.
Matrix residue_coefficients(const ComplexVector& poles, const Matrix& x, Index x_stride, const Matrix& y,
                            Index y_stride) {
  Matrix coefficients(poles.size(), x.rows() * y.rows());
  for (Index a = 0; a < x.rows(); ++a) {
    for (Index b = 0; b < y.rows(); ++b) {
      auto column = coefficients.col(a * x_stride + b * y_stride);
      for (Index k = 0; k < poles.size(); ++k) {
        if (poles[k].imag() == 0.0) {
          column[k] = x(a, k) * y(b, k);
          continue;
        }
        column[k] = 0.5 * (x(a, k) * y(b, k) + x(a, k + 1) * y(b, k + 1));
        column[k + 1] = 0.5 * (x(a, k + 1) * y(b, k) - x(a, k) * y(b, k + 1));
        ++k;
      }
    }
  }
  return coefficients;
}

Matrix squared_magnitudes(const Matrix& parts) {
  return parts.topRows(parts.rows() / 2).cwiseAbs2() + parts.bottomRows(parts.rows() / 2).cwiseAbs2();
}

}  // namespace

DeviceTerm::DeviceTerm(const DeviceTarget& target, const Matrix& X, const Vector& scale, Index ports)
    : target_(&target), scale_(&scale), ports_(ports), L_(0.5 * (X + X.transpose())) {
  Matrix M = X - L_;
  multiply(1.0, L_, Op::plain, L_, Op::plain, 1.0, M);
  if (!M.allFinite()) return;
  try {
    diagonalise(scale.asDiagonal() * M * scale.asDiagonal());
  } catch (const NumericalError&) {
    return;
  }
  response_ = D_.reshaped().transpose().replicate(2 * target.omega.size(), 1);
  response_.bottomRows(target.omega.size()).setZero();
  multiply(1.0, pole_basis(), Op::plain, residue_coefficients(poles_, C_, 1, B_, ports), Op::plain, 1.0,
           response_);
  const double cost = squared_magnitudes(residual()).cwiseProduct(target.weights).sum();
  if (std::isfinite(cost)) cost_ = cost;
}

void DeviceTerm::diagonalise(const Matrix& M) {
  const Index m = ports_, n = M.rows() - m;
  Matrix A = -M.topLeftCorner(n, n), B = -M.topRightCorner(n, m), C = -M.bottomLeftCorner(m, n);
  D_ = -M.bottomRightCorner(m, m);
  if (target_->loaded) {
    D_ = solve(Matrix::Identity(m, m) - D_, Matrix::Identity(m, m));
    B = product(B, Op::plain, D_);
    multiply(1.0, B, Op::plain, C, Op::plain, 1.0, A);
    C = product(D_, Op::plain, C);
  }
  B_ = C_ = Matrix(m, 0);
  if (n == 0) return;
  const Grid alone;
  const SchurForm form = schur(GridMatrix(alone, A));
  const Matrix triangle = schur_eigenvectors(form.T.local());
  poles_ = form.eigenvalues;
  right_ = product(form.U.local(), Op::plain, triangle);
  left_ = form.U.local().transpose();
  solve_upper(triangle, left_);
  left_.transposeInPlace();
  B_ = product(B, Op::transposed, left_);
  C_ = product(C, Op::plain, right_);
}

/// With f = 1 / (s - p) and g the same at conj(p): f + g and i (f - g) for a pair, and f for a real pole.
Matrix DeviceTerm::pole_basis() const {
  const auto omega = target_->omega.array();
  const Index count = omega.size();
  Matrix basis(2 * count, poles_.size());
  for (Index k = 0; k < poles_.size(); ++k) {
    const Eigen::ArrayXd a = target_->blur * omega - poles_[k].real();
    const double b = poles_[k].imag();
    const Eigen::ArrayXd f = (a * a + (omega - b).square()).inverse();
    if (b == 0.0) {
      basis.col(k) << a * f, -omega * f;
      continue;
    }
    const Eigen::ArrayXd g = (a * a + (omega + b).square()).inverse();
    basis.col(k) << a * (f + g), (b - omega) * f - (omega + b) * g;
    basis.col(++k) << (omega - b) * f - (omega + b) * g, a * (f - g);
  }
  return basis;
}

double DeviceTerm::worst_omega() const {
  Index worst = 0;
  squared_magnitudes(residual()).cwiseProduct(target_->weights).rowwise().sum().maxCoeff(&worst);
  return target_->omega[worst];
}

/// A run of samples is short against its distance from every pole, and from the edges of the band, where the
/// poles beyond it are seen.
void DeviceTerm::choose_nodes() {
  constexpr double run_length = 0.4;
  const Vector& omega = target_->omega;
  const Index count = omega.size();
  const double low = omega[0], high = omega[count - 1], span = high - low;
  const double longest =
      span / (2.0 * static_cast<double>(poles_.size()) / static_cast<double>(ports_) + 4.0);
  const auto reach = [&](double at) {
    double distance = 0.02 * span + std::min(at - low, high - at);
    for (const Complex pole : poles_)
      distance = std::min(distance, std::sqrt(std::norm(Complex(target_->blur, 1.0) * at - pole)));
    return std::min(longest, run_length * distance);
  };
  nodes_.clear();
  node_weights_.resize(count, ports_ * ports_);
  for (Index first = 0; first < count;) {
    Index last = first;
    // An odd number of samples has a middle one.
    while (last + 2 < count && omega[last + 2] - omega[first] < reach(omega[(first + last) / 2 + 1]))
      last += 2;
    node_weights_.row(std::ssize(nodes_)) =
        target_->weights.middleRows(first, last - first + 1).colwise().sum();
    nodes_.push_back((first + last) / 2);
    first = last + 1;
  }
  const Index chosen = std::ssize(nodes_);
  node_weights_.conservativeResize(chosen, Eigen::NoChange);
  for (Index k = 0; k < chosen; ++k) nodes_.push_back(nodes_[k] + count);
}

Matrix DeviceTerm::linearise() {
  const Index m = ports_, size = L_.rows(), n = size - m, rows = response_.rows();
  const Matrix basis = pole_basis();
  Sensitivity whole{Matrix::Zero(rows * m, size), Matrix::Zero(rows * m, size)};
  Eigen::Map<Matrix> U(whole.U.data(), rows, m * size), V(whole.V.data(), rows, m * size);
  multiply(1.0, basis, Op::plain, residue_coefficients(poles_, C_, 1, left_, m), Op::plain, 0.0,
           U.leftCols(m * n));
  multiply(1.0, basis, Op::plain, residue_coefficients(poles_, right_, m, B_, 1), Op::plain, 0.0,
           V.leftCols(m * n));
  for (Index i = 0; i < m; ++i) {
    for (Index port = 0; port < m; ++port) {
      const Index column = port + m * (n + i);
      if (target_->loaded) {
        U.col(column) = response_.col(port + m * i);
        V.col(column) = response_.col(i + m * port);
      } else if (i == port) {
        U.col(column).head(rows / 2).setOnes();
        V.col(column).head(rows / 2).setOnes();
      }
    }
  }
  whole.U *= (-*scale_).asDiagonal();
  whole.V *= scale_->asDiagonal();

  choose_nodes();
  const Index node_rows = std::ssize(nodes_) * m;
  at_nodes_ = {Matrix(U(nodes_, Eigen::all)).reshaped(node_rows, size),
               Matrix(V(nodes_, Eigen::all)).reshaped(node_rows, size)};
  const Matrix in_M = backward(whole, target_->weights, residual());
  const SymmetricEigen push = symmetric_eigen(0.5 * (in_M + in_M.transpose()));
  loss_price_ = product(push.vectors * (push.values.cwiseMax(0.0)).asDiagonal(), Op::plain, push.vectors,
                        Op::transposed);
  return through_factor(in_M);
}

Matrix DeviceTerm::forward(const Matrix& step) const {
  const Matrix L_change = 0.5 * (step + step.transpose()), half = product(L_change, Op::plain, L_);
  const Matrix W = product(at_nodes_.V, Op::plain, L_change - step + half + half.transpose());
  Matrix change = Matrix::Zero(std::ssize(nodes_), ports_ * ports_);
  contract_states(at_nodes_.U.data(), W.data(), change.rows() / 2, ports_, W.cols(), change.data());
  return change;
}

Matrix DeviceTerm::backward(const Sensitivity& at, const Matrix& weights, Matrix change) const {
  change.topRows(weights.rows()).array() *= weights.array();
  change.bottomRows(weights.rows()).array() *= weights.array();
  Matrix W = Matrix::Zero(at.U.rows(), at.U.cols());
  spread_to_states(at.U.data(), change.data(), weights.rows(), ports_, W.cols(), W.data());
  return product(W, Op::transposed, at.V);
}

Matrix DeviceTerm::through_factor(const Matrix& in_M) const {
  const Matrix symmetric = 0.5 * (in_M + in_M.transpose()), half = product(symmetric, Op::plain, L_);
  return in_M - symmetric + half + half.transpose();
}

Matrix DeviceTerm::curvature_times(const Matrix& step) const {
  const Matrix half = 0.5 * product(loss_price_, Op::plain, step + step.transpose());
  return through_factor(backward(at_nodes_, node_weights_, forward(step))) + half + half.transpose();
}

Matrix DeviceTerm::bend(const Matrix& step, const DeviceTerm& moved) const {
  const Matrix change = moved.response_ - response_;
  return through_factor(backward(at_nodes_, node_weights_, change(nodes_, Eigen::all) - forward(step)));
}

Matrix DeviceTerm::random_row(std::mt19937_64& engine) const {
  Matrix signs(std::ssize(nodes_), ports_ * ports_);
  std::uint64_t bits = 0;
  for (Index k = 0; k < signs.size(); ++k, bits >>= 1U) {
    if (k % 64 == 0) bits = engine();
    signs(k) = 2.0 * static_cast<double>(bits & 1U) - 1.0;
  }
  return through_factor(backward(at_nodes_, node_weights_.cwiseSqrt(), std::move(signs)));
}

}  // namespace phstudy
