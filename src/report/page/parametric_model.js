// Evaluates a model over device parameters, by the formulas of model/parametric_model.hpp.

/** A complex matrix as rows of real parts and rows of imaginary parts. */
const complexRows = (real) => ({real, imaginary: real.map((row) => new Float64Array(row.length))});

/**
 * Gaussian elimination of the first `count` columns, with pivots from the first `count` rows. The block below
 * and to the right of them becomes the Schur complement.
 */
function eliminate({real, imaginary}, count) {
  for (let k = 0; k < count; ++k) {
    const square = (row) => real[row][k] ** 2 + imaginary[row][k] ** 2;
    let pivot = k;
    for (let row = k + 1; row < count; ++row) pivot = square(row) > square(pivot) ? row : pivot;
    for (const part of [real, imaginary]) [part[k], part[pivot]] = [part[pivot], part[k]];
    const a = real[k], b = imaginary[k], size = square(k);
    for (let row = k + 1; row < real.length; ++row) {
      const c = real[row], d = imaginary[row];
      const p = (c[k] * a[k] + d[k] * b[k]) / size, q = (d[k] * a[k] - c[k] * b[k]) / size;
      for (let column = k + 1; column < c.length; ++column) {
        c[column] -= p * a[column] - q * b[column];
        d[column] -= p * b[column] + q * a[column];
      }
    }
  }
}

function legendre(degree, x) {
  let [before, value] = [0, 1];
  for (let k = 0; k < degree; ++k)
    [before, value] = [value, ((2 * k + 1) * x * value - k * before) / (k + 1)];
  return value;
}

class ParametricModel {
  constructor(stored) {
    Object.assign(this, stored);
    this.terms = stored.terms.map(({degrees, K, L}) => ({degrees, K: unpack(K), L: unpack(L)}));
  }

  /** Each parameter's range is scaled to run from -1 to 1. */
  scaled(point) {
    return this.axes.map(({low, high, logarithmic}, k) => {
      const level = logarithmic ? Math.log : same;
      return 2 * (level(point[k]) - level(low)) / (level(high) - level(low)) - 1;
    });
  }

  unscaled(scaled) {
    return this.axes.map(({low, high, logarithmic}, k) => {
      const share = (scaled[k] + 1) / 2;
      return logarithmic ? low * (high / low) ** share : low + (high - low) * share;
    });
  }

  /** The rows of M = K + L Lᵀ. */
  matrix(scaled) {
    const size = this.order + this.ports;
    const weights = this.terms.map(
        ({degrees}) => degrees.reduce((all, degree, k) => all * legendre(degree, scaled[k]), 1));
    const [K, L] = ['K', 'L'].map(
        (name) => this.terms[0][name].map(
            (_, k) => this.terms.reduce((sum, term, t) => sum + weights[t] * term[name][k], 0)));
    const skew = (i, j) => i === j ? 0 : i < j ? K[j * (j - 1) / 2 + i] : -skew(j, i);
    return Array.from({length: size}, (_, i) => Float64Array.from({length: size}, (_, j) => {
      let sum = skew(i, j);
      for (let column = 0; column < L.length; column += size) sum += L[column + i] * L[column + j];
      return sum;
    }));
  }

  /**
   * For each frequency, the rows of the response in the data's parameter. The model's own transfer function H
   * is the Schur complement of the states in M + s diag(I, 0). Bordering that matrix gives the others in one
   * go.
   */
  response(scaled, hertz) {
    const {order, ports, form, parameter} = this, size = order + ports, own = parameter === form;
    const rows =
        this.matrix(scaled).map((row) => own ? row : Float64Array.of(...row, ...Array(ports).fill(0)));
    // The inverse of H is -(0 - I H⁻¹ I). With r = z0 for Z and 1 / z0 for Y, S = ±(I - 2 √r (H + r)⁻¹ √r).
    for (let port = 0; port < ports && !own; ++port) {
      const reference = form === 'Z' ? this.z0[port] : 1 / this.z0[port],
            border = new Float64Array(size + ports);
      const link = parameter === 'S' ? Math.sqrt(2 * reference) : 1;
      rows[order + port][size + port] = border[order + port] = link;
      if (parameter === 'S') {
        rows[order + port][order + port] += reference;
        border[size + port] = 1;
      }
      rows.push(border);
    }
    const first = own ? order : size, sign = own || (parameter === 'S' && form === 'Z') ? 1 : -1;
    return hertz.map((at) => {
      const matrix = complexRows(rows.map((row) => row.slice()));
      for (let k = 0; k < order; ++k) matrix.imaginary[k][k] = 2 * Math.PI * at;
      eliminate(matrix, first);
      return matrix.real.slice(first).map(
          (row, i) => Array.from(
              row.slice(first), (real, j) => [sign * real, sign * matrix.imaginary[first + i][first + j]]));
    });
  }
}
