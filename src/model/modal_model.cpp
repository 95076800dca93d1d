#include "model/modal_model.hpp"

#include <utility>

#include "linalg/decompositions.hpp"
#include "linalg/quasi_triangular.hpp"
#include "linalg/vector_clones.hpp"

namespace phstudy {
namespace {

/// With q = 1 / (omega^2 + p^2):  1 / (i omega - p) = -(p + i omega) q, and its square is
/// (2 p^2 q - 1) q + 2 i omega p q^2.
PHSTUDY_VECTOR_CLONES void pole_basis_kernel(double a, double b, int power, const double* omega,
                                             const double* scale, Index count, double* sum,
                                             double* difference) {
  const double imaginary = 2.0 * a * b;
  if (power == 1) {
#pragma omp simd
    for (Index k = 0; k < count; ++k) {
      const double real = (omega[k] - b) * (omega[k] + b) + a * a;
      const double factor = 2.0 * scale[k] / (real * real + imaginary * imaginary);
      const double qr = real * factor, qi = -imaginary * factor;
      sum[2 * k] = b * qi - a * qr;
      sum[2 * k + 1] = -omega[k] * qr;
      difference[2 * k] = a * qi + b * qr;
      difference[2 * k + 1] = omega[k] * qi;
    }
    return;
  }
#pragma omp simd
  for (Index k = 0; k < count; ++k) {
    const double real = (omega[k] - b) * (omega[k] + b) + a * a;
    const double inverse = 1.0 / (real * real + imaginary * imaginary);
    const double qr = real * inverse, qi = -imaginary * inverse;
    const double pr = a * qr - b * qi, pi = a * qi + b * qr;
    const double factor = 2.0 * scale[k];
    sum[2 * k] = factor * (2.0 * (pr * pr - pi * pi) - qr);
    sum[2 * k + 1] = factor * 2.0 * omega[k] * (pr * qr - pi * qi);
    difference[2 * k] = factor * (qi - 4.0 * pr * pi);
    difference[2 * k + 1] = -factor * 2.0 * omega[k] * (pr * qi + pi * qr);
  }
}

/// Sums q and q^2 in four fixed lanes, so that the order of additions does not depend on the vector width.
PHSTUDY_VECTOR_CLONES std::array<double, 4> pole_sums_kernel(double a, double b, const double* omega,
                                                             const double* weight, Index count) {
  constexpr Index lanes = 4;
  const double imaginary = 2.0 * a * b;
  std::array<std::array<double, lanes>, 4> sums{};
  const auto accumulate = [&](Index k, Index lane) __attribute__((always_inline)) {
    const double real = (omega[k] - b) * (omega[k] + b) + a * a;
    const double inverse = 1.0 / (real * real + imaginary * imaginary);
    const double qr = real * inverse, qi = -imaginary * inverse;
    sums[0][lane] += weight[k] * qr;
    sums[1][lane] += weight[k] * qi;
    sums[2][lane] += weight[k] * (qr * qr - qi * qi);
    sums[3][lane] += weight[k] * 2.0 * qr * qi;
  };
  Index k = 0;
  for (; k + lanes <= count; k += lanes) {
#pragma omp simd
    for (Index lane = 0; lane < lanes; ++lane) accumulate(k + lane, lane);
  }
  for (; k < count; ++k) accumulate(k, 0);
  std::array<double, 4> totals{};
  for (std::size_t i = 0; i < totals.size(); ++i)
    totals[i] = sums[i][0] + sums[i][1] + sums[i][2] + sums[i][3];
  return totals;
}

}  // namespace

std::pair<Complex, Complex> pole_sums(Complex pole, const double* omega, const double* weight, Index count) {
  const std::array<double, 4> sums = pole_sums_kernel(pole.real(), pole.imag(), omega, weight, count);
  const Complex q(sums[0], sums[1]), q_squared(sums[2], sums[3]);
  return {-pole * q, 2.0 * pole * pole * q_squared - q};
}

void fill_pole_basis(Complex pole, int power, const double* omega, const double* scale, Index count,
                     Complex* sum, Complex* difference) {
  pole_basis_kernel(pole.real(), pole.imag(), power, omega, scale, count, reinterpret_cast<double*>(sum),
                    reinterpret_cast<double*>(difference));
}

std::vector<Mode> modes_of(const ModalModel& model) {
  std::vector<Mode> modes;
  for (Index k = 0; k < model.poles.size(); ++k)
    modes.push_back({model.poles[k], model.B.col(k), model.C.col(k)});
  return modes;
}

ModalModel modal_model(std::vector<Mode> modes, Matrix D) {
  const auto first_real = std::stable_partition(modes.begin(), modes.end(),
                                                [](const Mode& mode) { return mode.pole.imag() != 0.0; });
  const Index count = std::ssize(modes), m = D.rows();
  ModalModel model{{first_real - modes.begin(), modes.end() - first_real},
                   ComplexVector(count),
                   ComplexMatrix(m, count),
                   ComplexMatrix(m, count),
                   std::move(D)};
  for (Index k = 0; k < count; ++k) {
    model.poles[k] = modes[k].pole;
    model.B.col(k) = modes[k].b;
    model.C.col(k) = modes[k].c;
  }
  return model;
}

ModalModel diagonalise(const Matrix& T, const ComplexVector& eigenvalues, Matrix B, const Matrix& C,
                       Matrix D) {
  const Matrix V = schur_eigenvectors(T);
  const Matrix CV = product(C, Op::plain, V);
  solve_upper(V, B);
  std::vector<Mode> modes;
  for (Index k = 0; k < eigenvalues.size(); ++k) {
    Mode mode{eigenvalues[k], 0.5 * B.row(k).transpose(), CV.col(k)};
    if (mode.pole.imag() != 0.0) {
      ++k;
      mode.b.imag() = -0.5 * B.row(k).transpose();
      mode.c.imag() = CV.col(k);
    }
    modes.push_back(std::move(mode));
  }
  return modal_model(std::move(modes), std::move(D));
}

std::vector<Mode> input_modes(GridMatrix A, const Matrix& B) {
  const Index m = B.cols();
  SchurForm form = schur_seen_by(std::move(A), B.transpose());
  const Matrix T = std::exchange(form.T, {}).gather();
  return modes_of(diagonalise(T, form.eigenvalues, form.U.gather().transpose(), Matrix::Zero(m, B.rows()),
                              Matrix::Zero(m, m)));
}

ComplexMatrix evaluate(const ModalModel& model, const Vector& omega) {
  const Index m = model.ports(), count = omega.size();
  ComplexMatrix values(count, m * m);
  for (Index entry = 0; entry < m * m; ++entry) values.col(entry).setConstant(model.D(entry));
  const Vector scale = omega.array().isFinite().cast<double>();
  const Vector finite = omega.array().isFinite().select(omega, 1.0);

  ComplexMatrix basis(std::min(count, samples_per_tile), 2 * std::min(model.poles.size(), poles_per_tile));
  Matrix residues(basis.cols(), m * m);
  for (Index first_pole = 0; first_pole < model.poles.size(); first_pole += poles_per_tile) {
    const Index poles = std::min(poles_per_tile, model.poles.size() - first_pole);
    for (Index entry = 0; entry < m * m; ++entry) {
      for (Index k = 0; k < poles; ++k) {
        const Complex residue = model.C(entry % m, first_pole + k) * model.B(entry / m, first_pole + k);
        residues(2 * k, entry) = residue.real();
        residues(2 * k + 1, entry) = residue.imag();
      }
    }
    for (Index first = 0; first < count; first += samples_per_tile) {
      const Index rows = std::min(samples_per_tile, count - first);
      for (Index k = 0; k < poles; ++k) {
        fill_pole_basis(model.poles[first_pole + k], 1, &finite[first], &scale[first], rows, &basis(0, 2 * k),
                        &basis(0, 2 * k + 1));
      }
      multiply(1.0, interleaved(basis).topLeftCorner(2 * rows, 2 * poles), Op::plain,
               residues.topRows(2 * poles), Op::plain, 1.0,
               interleaved(values).middleRows(2 * first, 2 * rows));
    }
  }
  return values;
}

}  // namespace phstudy
