// The entries of a case's response, single-ended or mixed-mode. Each is decoded when it is first asked for.

class CaseResponse {
  constructor(one, details) {
    const {response} = details;
    Object.assign(this, {ports: one.ports, parameter: one.parameter, z0: details.z0, band: details.band});
    this.packed = response;
    this.hertz = unpack(response.hertz);
    this.minorSamples = spreadIndices(this.hertz.length, response.minorPoints);
    [this.errors, this.sizes] = [response.errors, response.sizes].map(unpack);
    this.dc = response.dc && unpack(response.dc);
    this.places = new Map(response.entries.map(([row, column], k) => [`${row},${column}`, k]));
    this.decoded = [];
    this.pair(null);
  }

  get hasEveryEntry() {
    return this.places.size === this.ports ** 2;
  }

  /** Mixed-mode over the pairs of ports, or single-ended if there are none. */
  pair(pairs) {
    this.pairs = pairs;
    this.waves = pairs ? mixedModeWaves(pairs, this.z0) : singleEndedWaves(this.ports, this.z0);
  }

  // From here on, `row` and `column` are indices into `waves`.

  name(row, column) {
    const out = this.waves[row], into = this.waves[column];
    return entryName(this.parameter + out.mode + into.mode, out.number, into.number);
  }

  /** The stored entries that make one up, as [place, weight]; null if one is not in the report. */
  parts(row, column) {
    const parts = this.waves[row].parts.flatMap(
        ([out, a]) =>
            this.waves[column].parts.map(([into, b]) => [this.places.get(`${out},${into}`), a * b]));
    return parts.some(([place]) => place === undefined) ? null : parts;
  }

  stored(place) {
    const [, , model, data] = this.packed.entries[place];
    const count = place < this.packed.major ? this.hertz.length : this.minorSamples.length;
    return this.decoded[place] ??= unpackEntry(model, data, count, this.packed.scale);
  }

  /** {name, hertz, data, model, whole, reflection, z0, dc}, where `whole` says that no sample is left out. */
  trace(row, column) {
    const parts = this.parts(row, column), major = parts.every(([place]) => place < this.packed.major);
    const thinned = (list) =>
        major || list.length < this.hertz.length ? list : this.minorSamples.map((k) => list[k]);
    const hertz = thinned(this.hertz);
    const sum = (side) => {
      const sums = hertz.map(() => [0, 0]);
      for (const [place, weight] of parts) {
        const values = this.stored(place)[side];
        if (!values) return null;
        thinned(values).forEach(([real, imaginary], k) => {
          sums[k][0] += weight * real;
          sums[k][1] += weight * imaginary;
        });
      }
      return sums;
    };
    return {
      name: this.name(row, column),
      hertz,
      data: sum('data'),
      model: sum('model'),
      whole: this.packed.whole && hertz.length === this.hertz.length,
      reflection: row === column,
      z0: this.waves[row].z0,
      dc: this.dc && parts.reduce((total, [place, weight]) => total + weight * this.dc[place], 0),
    };
  }

  /** The RMS of model - data in the band, and that over the RMS of the data; null if the entry is absent. */
  error(row, column) {
    const parts = this.parts(row, column);
    if (!parts) return null;
    const [[place]] = parts;
    if (!this.pairs) return {absolute: this.errors[place], relative: this.errors[place] / this.sizes[place]};
    const {data, model} = withinRange(this.trace(row, column), this.band);
    if (!data || !model) return {absolute: NaN, relative: NaN};
    const rms = (values) =>
        Math.sqrt(values.reduce((sum, value) => sum + sizeOf(value) ** 2, 0) / values.length);
    const absolute = rms(data.map(([real, imaginary], k) => [model[k][0] - real, model[k][1] - imaginary]));
    return {absolute, relative: absolute / rms(data)};
  }
}

/** The part of a trace from the sample nearest to one frequency to that nearest to another. */
function withinRange(trace, range) {
  const {hertz} = trace;
  const [first, last] = range.map(
      (edge) =>
          hertz.reduce((best, at, k) => Math.abs(at - edge) < Math.abs(hertz[best] - edge) ? k : best, 0));
  const cut = (list) => list?.slice(first, last + 1) ?? null;
  return {...trace, hertz: cut(hertz), data: cut(trace.data), model: cut(trace.model)};
}
