// Axes. A scale maps values to levels, which are drawn evenly, and proposes ticks between two values.

function linearTicks(low, high, count, least = 0) {
  const rough = (high - low) / count, decade = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(least, decade * [1, 2, 5, 10].find((factor) => factor * decade >= 0.9 * rough));
  const first = Math.ceil(low / step - 1e-9), last = Math.floor(high / step + 1e-9);
  return Array.from({length: last - first + 1}, (_, k) => (first + k) * step);
}

function decadeTicks(low, high, count) {
  const decades = Math.log10(high / low);
  if (decades < 0.9) return linearTicks(low, high, count);
  const stride = Math.ceil(decades / count);
  const factors = decades * 3 <= count + 1 ? [1, 2, 5] : decades * 2 <= count ? [1, 3] : [1];
  const ticks = [];
  for (let power = Math.floor(Math.log10(low) / stride) * stride; 10 ** power <= high; power += stride) {
    ticks.push(...factors.map((factor) => factor * 10 ** power));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

/** All ticks of an axis have an exponent, or none has. */
function tickFormat(ticks) {
  const plain = ticks.every((tick) => tick === 0 || (Math.abs(tick) > 9e-4 && Math.abs(tick) < 1e6));
  return (tick) => {
    const rounded = Number(tick.toPrecision(10));
    return plain || rounded === 0 || rounded === 1 ? String(rounded) :
                                                     rounded.toExponential().replace('e+', 'e');
  };
}

const same = (value) => value;
const linearScale = {
  level: same,
  value: same,
  ticks: linearTicks
};
const wholeScale = {
  ...linearScale,
  ticks: (low, high, count) => linearTicks(low, high, count, 1)
};
const logScale = {
  level: Math.log10,
  value: (level) => 10 ** level,
  ticks: decadeTicks
};

/** Linear within `unit` of zero and logarithmic beyond, in both signs. */
function signedLogScale(unit) {
  const level = (value) => Math.asinh(value / unit);
  return {
    level,
    value: (at) => unit * Math.sinh(at),
    ticks(low, high, count) {
      const room = (level(high) - level(low)) / count;
      const side = (end) => {
        const ticks = [];
        for (let power = Math.ceil(Math.log10(unit)); 10 ** power <= end; ++power) {
          if (level(10 ** power) - level(ticks.at(-1) ?? 0) >= room) ticks.push(10 ** power);
        }
        return ticks;
      };
      return [...side(-low).map((tick) => -tick), 0, ...side(high)].filter(
          (tick) => tick >= low && tick <= high);
    },
  };
}

/** The least and greatest finite value, or [Infinity, -Infinity]. */
function extent(values) {
  let low = Infinity, high = -Infinity;
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return [low, high];
}

/** Linear, unless the sizes of the values span more than the factor `range`. */
function scaleFor(values, range = 100) {
  const [least, most] = extent(values.filter((value) => value !== 0).map(Math.abs));
  if (!(most > range * least)) return values.every(Number.isInteger) ? wholeScale : linearScale;
  return values.some((value) => value <= 0) ? signedLogScale(Math.max(least, most * 1e-9)) : logScale;
}

/** An axis on which 0, 1, ... stand for the names. */
function categoryAxis(title, names) {
  const ticks = (low, high, count) =>
      names.map((_, k) => k).filter((k) => k % Math.ceil(names.length / count / 1.5) === 0);
  return {title, scale: {...linearScale, ticks}, range: [-0.5, names.length - 0.5], format: (k) => names[k]};
}
