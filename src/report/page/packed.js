// Reads the numbers that packed_curve.hpp and case_json.cpp write. A complex number is [real, imaginary].

const base64Digits = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const gapCode = 2 ** 46;

class IntegerReader {
  constructor(text) {
    this.digits = Uint8Array.from(text, (letter) => base64Digits.indexOf(letter));
    this.place = 0;
  }

  /** Appends `count` bits to `value`. Shifts would cut it to 32 bits. */
  bits(count, value = 0) {
    for (; count > 0; --count, ++this.place) {
      value = 2 * value + ((this.digits[Math.floor(this.place / 6)] ?? 63) >> (5 - this.place % 6) & 1);
    }
    return value;
  }

  list(count) {
    const passes = this.bits(2), values = [];
    for (let recentWidth = 128; values.length < count;) {
      const lowBits = recentWidth >> 4;
      let zeros = 0;
      while (this.bits(1) === 0) ++zeros;
      const folded = this.bits(zeros + lowBits, 1) - 2 ** lowBits;
      values.push(folded % 2 === 0 ? folded / 2 : -(folded + 1) / 2);
      const width = folded < 2 ** 32 ? 32 - Math.clz32(folded) : 64 - Math.clz32(folded / 2 ** 32);
      recentWidth = (3 * recentWidth + 16 * width) >> 2;
    }
    for (let pass = passes; pass > 0; --pass) {
      for (let k = pass; k < count; ++k) values[k] += values[k - 1];
    }
    return values;
  }
}

const decode = (code, unit, step) => code === gapCode ? NaN : unit * Math.sinh(code * step);
const unpack = ([unit, step, count, text]) =>
    new IntegerReader(text).list(count).map((code) => decode(code, unit, step));

/** The model and the data of one entry at `count` samples. Either may be null. */
function unpackEntry(modelText, dataText, count, [unit, step]) {
  const codesIn = (text) => {
    const reader = text === null ? null : new IntegerReader(text);
    return reader && [reader.list(count), reader.list(count)];
  };
  const model = codesIn(modelText);
  const data =
      codesIn(dataText)?.map((codes, part) => codes.map((code, k) => code + (model?.[part][k] ?? 0)));
  const radians = 2 * Math.PI / Math.round(2 * Math.PI / step);
  const values = (codes) =>
      codes?.[0].map((code, k) => fromPolar(decode(code, unit, step), codes[1][k] * radians)) ?? null;
  return {model: values(model), data: values(data)};
}

/** As spread_indices does. */
const spreadIndices = (count, kept) =>
    Array.from({length: kept}, (_, k) => k === 0 ? 0 : Math.floor(k * (count - 1) / (kept - 1)));

/** The figures and curves of a case, or null if it has none. */
const detailsOf = (one) => JSON.parse(byId(`case-${one.rank}`)?.textContent ?? 'null');
