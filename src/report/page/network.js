// What engineers derive from a frequency response: group delay, step response and mixed-mode parameters.

const fromPolar = (size, angle) => [size * Math.cos(angle), size * Math.sin(angle)];
const sizeOf = ([real, imaginary]) => Math.hypot(real, imaginary);
const angleOf = ([real, imaginary]) => Math.atan2(imaginary, real);
const reciprocalOf = (value) => fromPolar(1 / sizeOf(value), -angleOf(value));

function unwrappedAngles(values) {
  let last = 0;
  return values.map((value) => {
    const angle = angleOf(value);
    return Number.isNaN(angle) ? NaN :
                                 last = angle + 2 * Math.PI * Math.round((last - angle) / (2 * Math.PI));
  });
}

/** In seconds, by central differences, and one-sided ones at the ends. */
function groupDelay(hertz, values) {
  const angles = unwrappedAngles(values);
  return hertz.map((_, k) => {
    const before = Math.max(k - 1, 0), after = Math.min(k + 1, hertz.length - 1);
    return (angles[before] - angles[after]) / (2 * Math.PI * (hertz[after] - hertz[before]));
  });
}

/** A response in time needs samples that are about evenly spaced, and that start near 0 Hz. */
function suitsTimeDomain(hertz) {
  const top = hertz.at(-1), even = (top - hertz[0]) / (hertz.length - 1);
  return hertz.length >= 16 && hertz[0] <= Math.max(2.01 * even, 0.02 * top) &&
      hertz.every((at, k) => k === 0 || at - hertz[k - 1] <= 2.5 * even);
}

/**
 * The answer to a step whose edge is shaped by a Hamming window over the sweep. The samples are moved to
 * multiples of one frequency, by linear interpolation of magnitude and phase that goes on to 0 Hz.
 */
class StepResponse {
  constructor(hertz, values) {
    const top = hertz.at(-1), count = Math.round(top * (hertz.length - 1) / (top - hertz[0]));
    const sizes = values.map(sizeOf), angles = unwrappedAngles(values);
    this.period = count / top;
    let above = 1;
    this.spectrum = Array.from({length: count + 1}, (_, k) => {
      const at = k / this.period;
      while (above < hertz.length - 1 && hertz[above] < at) ++above;
      const share = (at - hertz[above - 1]) / (hertz[above] - hertz[above - 1]);
      const between = (list) => list[above - 1] + share * (list[above] - list[above - 1]);
      return fromPolar((0.54 + 0.46 * Math.cos(Math.PI * k / count)) * between(sizes), between(angles));
    });
  }

  /** The integral of the impulse response from half a period before 0. */
  at(seconds) {
    const [turnReal, turnImaginary] = fromPolar(1, 2 * Math.PI * seconds / this.period);
    let sum = this.spectrum[0][0] * (seconds / this.period + 0.5), real = 1, imaginary = 0;
    for (let k = 1; k < this.spectrum.length; ++k) {
      const next = real * turnReal - imaginary * turnImaginary, value = this.spectrum[k];
      imaginary = real * turnImaginary + imaginary * turnReal;
      real = next;
      sum += (value[0] * imaginary + value[1] * (real - (k % 2 === 0 ? 1 : -1))) / (Math.PI * k);
    }
    return sum;
  }

  /** When it has come within 3 % of its swing from its last value, for good. */
  settlingTime() {
    const count = Math.min(2 * this.spectrum.length, 1000), time = (k) => k / count * this.period / 2;
    const values = Array.from({length: count}, (_, k) => this.at(time(k)));
    const [low, high] = extent([0, ...values]);
    return time(values.findLastIndex((value) => Math.abs(value - values.at(-1)) > 0.03 * (high - low)) + 1);
  }
}

const impedanceOfReflection = (reflection, z0) =>
    reflection < 1 ? z0 * (1 + reflection) / (1 - reflection) : NaN;

/** The usual ways to pair the ports: neighbours, every other one, and the first half with the second. */
function usualPairings(ports) {
  const pairs = (pairAt) => Array.from({length: ports >> 1}, (_, k) => pairAt(k));
  const pairings = [pairs((k) => [2 * k + 1, 2 * k + 2])];
  if (ports % 4 === 0) pairings.push(pairs((k) => [2 * k + 1 - k % 2, 2 * k + 3 - k % 2]));
  if (ports % 2 === 0 && ports > 4) pairings.push(pairs((k) => [k + 1, k + 1 + ports / 2]));
  if (ports === 4) pairings.push([[1, 4], [2, 3]]);
  return pairings;
}

/** Each wave is a weighted sum of ports' waves: [port, weight] for each. */
const singleEndedWaves = (ports, z0) =>
    Array.from({length: ports}, (_, k) => ({mode: '', number: k + 1, z0: z0[k], parts: [[k + 1, 1]]}));

/** The differential wave of each pair, then the common ones. The first port of a pair is the positive one. */
const mixedModeWaves = (pairs, z0) => [['d', -1, 2], ['c', 1, 0.5]].flatMap(
    ([mode, sign, factor]) => pairs.map(([plus, minus], k) => ({
                                          mode,
                                          number: k + 1,
                                          z0: factor * z0[plus - 1],
                                          parts: [[plus, Math.SQRT1_2], [minus, sign * Math.SQRT1_2]]
                                        })));
