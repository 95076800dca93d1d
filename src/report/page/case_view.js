// The page of one case.

/** The numbers of a PackedCurve (packed_curve.hpp). */
function unpack([unit, low, high, codes]) {
  const bytes = atob(codes);
  return Array.from({length: bytes.length / 2}, (_, k) => {
    const code = bytes.charCodeAt(2 * k) + 256 * bytes.charCodeAt(2 * k + 1);
    if (code === 65535) return NaN;
    const level = low + (high - low) * code / 65534;
    // Zero lies between two codes when the values have both signs.
    return low < 0 && Math.abs(level) < 0.5 * (high - low) / 65534 ? 0 : unit * Math.sinh(level);
  });
}

const formatHertz = (hertz) => formatPrefixed(hertz, 'Hz', 5);
const hertzTick = (hertz) => formatPrefixed(hertz, 'Hz', 8);

class CaseView {
  constructor(study) {
    this.study = study;
    this.charts = Object.fromEntries(['magnitude', 'phase', 'error', 'margin', 'singular', 'plane'].map(
        (id) => [id, new Chart(byId(id))]));
    byId('log-frequency').onchange = () => this.zoom(null);
  }

  /** `neighbours` are the cases that Previous and Next go through. */
  show(one, neighbours) {
    this.one = one;
    this.details = JSON.parse(byId(`case-${one.rank}`)?.textContent ?? 'null');
    this.showPager(neighbours.includes(one) ? neighbours : this.study.cases);
    this.showText();

    const plotted = this.details?.response.entries.length > 0;
    byId('case-plots').hidden = !plotted;
    byId('no-plots').hidden = Boolean(this.details) || one.status === 'failed';
    byId('no-plots').textContent = document.readyState === 'loading' ?
        'The plots are still loading.' :
        'This case is not among the worst, which have plots. To add it, name it with phstudy report --case.';
    if (!plotted) return;

    this.hertz = unpack(this.details.response.hertz);
    // A sweep is logarithmic when its middle sample lies far below the middle frequency.
    byId('log-frequency').checked = this.hertz[this.hertz.length >> 1] < 0.25 * this.hertz.at(-1);
    this.offerEntries();
    this.zoom(null);
    this.showSingularValues();
    this.showPlane();
  }

  showPager(cases) {
    const place = cases.indexOf(this.one);
    byId('case-place').textContent = `${formatCount(place + 1)} of ${formatCount(cases.length)}`;
    for (const [id, target] of [['case-back', cases[place - 1]], ['case-on', cases[place + 1]]]) {
      Object.assign(byId(id), {disabled: !target, onclick: () => location.replace(linkTo(target))});
    }
  }

  showText() {
    const {one, details} = this, unit = unitOf(one.parameter), failed = one.status === 'failed';
    byId('case-name').textContent = one.device;
    const origin = [`band ${one.band}`];
    if (Number.isFinite(details?.band[0]))
      origin.push(`${details.band.map(formatHertz).join(' to ')}`, `${formatCount(details.samples)} samples`);
    if (one.ports > 0) origin.push(`${one.ports}-port ${one.parameter} data`);
    if (details && !failed) origin.push(`${details.form} model by the ${details.method} method`);
    byId('case-origin').textContent = origin.join(' · ');

    byId('diagnosis').className = `notice ${one.status}`;
    byId('diagnosis')
        .replaceChildren(
            badge(one.status), element('b', {}, one.diagnosis && `${one.diagnosis}: `),
            one.message || 'A passive model that fits the data.');
    byId('case-totals').hidden = failed;
    showTotals(byId('case-totals'), [
      ['order', formatValue(one.order)],
      [withUnit('RMS error', unit), formatError(one.rms)],
      [withUnit('max error', unit), formatError(one.max)],
      ['passivity margin', formatError(one.margin)],
      ['fitting time', formatSeconds(one.seconds)],
    ]);

    const variables = this.study.variables.map(({name, values}) => [name, values[one.rank]])
                          .filter(([, value]) => value !== null);
    byId('figures').replaceChildren(...[['case', one.id], ...variables, ...details?.figures ?? []].map(
        ([name, value]) =>
            element('div', {}, element('dt', {}, name), element('dd', {}, formatValue(value)))));
  }

  offerEntries() {
    const all = this.details.response.entries, count = this.hertz.length,
          comma = this.one.ports > 9 ? ',' : '';
    const firstColumn = all.filter(({column}) => column === all[0].column).slice(0, 4);
    const halves = (values) => [values.slice(0, count), values.slice(count)];
    this.entries = all.map(
        (entry, k) => ({
          name: `${this.one.parameter}${entry.row}${comma}${entry.column}`,
          colour: `line${
              (firstColumn.includes(entry) ? firstColumn.indexOf(entry) : firstColumn.length + k) % 8}`,
          shown: firstColumn.includes(entry),
          magnitude: halves(unpack(entry.magnitude)),
          phase: halves(unpack(entry.phase)),
        }));
    byId('entries').replaceChildren(...this.entries.map((entry) => {
      const chip = element('button', {}, entry.name);
      chip.style.setProperty('--line', `var(--${entry.colour})`);
      chip.setAttribute('aria-pressed', entry.shown);
      chip.onclick = () => {
        chip.setAttribute('aria-pressed', entry.shown = !entry.shown);
        this.zoom(this.range);
      };
      return chip;
    }));
  }

  /** Draws the charts against frequency over `range`, or over all of it. */
  zoom(range) {
    this.range = range;
    const {one, details, hertz, charts} = this, unit = unitOf(one.parameter),
                                inDecibels = one.parameter === 'S';
    const logarithmic = byId('log-frequency').checked;
    const whole = (values, log) => extent(values.filter((value) => !log || value > 0));
    const x = {
      title: 'Frequency',
      scale: logarithmic ? logScale : linearScale,
      format: hertzTick,
      range: range ?? whole(hertz, logarithmic)
    };
    const common = {
      x,
      shade: {x: details.band},
      onZoom: (to) => this.zoom(to),
      empty: one.status === 'failed' ? 'No model' : undefined,
      describe: (series, k) =>
          `${series.name} at ${formatHertz(series.x[k])}: ${formatNumber(series.y[k], 4)}`,
    };
    const responses = (quantity, convert, jump) =>
        this.entries.filter((entry) => entry.shown)
            .flatMap(
                ({name, colour, [quantity]: [data, model]}) =>
                    [{
                      kind: 'dots',
                      name: `${name} data`,
                      colour,
                      x: hertz,
                      y: data.map(convert),
                      size: 2.4,
                      alpha: 0.3
                    },
                     {kind: 'line', name: `${name} model`, colour, x: hertz, y: model.map(convert), jump},
    ]);
    const curve = (name, packed) => {
      const [at, values] = packed?.map(unpack) ?? [[], []];
      return {kind: 'line', name, colour: 'line0', x: at, y: values};
    };

    charts.magnitude.show({
      ...common,
      y: {
        title: `|${one.parameter}| (${inDecibels ? 'dB' : unit})`,
        scale: inDecibels ? linearScale : logScale
      },
      series: responses('magnitude', inDecibels ? (size) => 20 * Math.log10(size) : same),
    });
    const quarters = {...linearScale, ticks: () => [-180, -90, 0, 90, 180]};
    charts.phase.show({
      ...common,
      y: {title: 'Phase (°)', scale: quarters, range: [-195, 195]},
      series: responses('phase', same, 180)
    });
    charts.error.show({
      ...common,
      y: {title: withUnit('Error', unit), scale: logScale},
      series: [curve('Error', details.error)]
    });

    // The margin is known far beyond the data, which only a logarithmic axis can show.
    const margin = curve('Margin', details.margin);
    charts.margin.show({
      ...common,
      x: range ? x : {...x, scale: logScale, range: whole(margin.x, true)},
      y: {title: 'Margin', scale: scaleFor(margin.y.filter(Number.isFinite), 20)},
      series: [margin],
      onZoom: undefined,
    });
  }

  showSingularValues() {
    const y = unpack(this.details.singular), x = y.map((_, k) => k + 1);
    this.charts.singular.show({
      x: {title: 'Index', scale: wholeScale},
      y: {title: 'Singular value', scale: logScale},
      series: [{kind: 'dots', colour: 'line0', x, y, size: 2.5}],
      shade: {x: [0, this.one.order + 0.5]},
      describe: (_, k) => `Singular value ${k + 1}: ${formatError(y[k])}`,
    });
  }

  showPlane() {
    const points = (name, kind, colour, packed) =>
        ({name, kind, colour, x: unpack(packed[0]), y: unpack(packed[1])});
    const series = [
      points('Pole', 'crosses', 'line0', this.details.poles),
      points('Spectral zero', 'rings', 'line1', this.details.zeros)
    ];
    const axis = (title, part, range) =>
        ({title, format: hertzTick, scale: scaleFor(series.flatMap((one) => one[part]), range)});
    this.charts.plane.show({
      x: axis('Re s / 2π', 'x', 30),
      y: axis('Im s / 2π', 'y', 300),
      series,
      shade: {y: this.details.band},
      empty: this.one.status === 'failed' ? 'No model' : 'The model has no states',
      describe: ({name, x, y}, k) =>
          `${name}\nreal part ${formatHertz(x[k])}, imaginary part ${formatHertz(y[k])}`,
    });
  }
}
