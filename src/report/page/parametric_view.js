// The page of the models over device parameters: a slider for each, and the nearest known device.

class ParametricView {
  static points = 300;

  constructor(study) {
    this.study = study;
    this.applies = study.parametric.length > 0;
    this.charts = {magnitude: new Chart(byId('family-magnitude')), phase: new Chart(byId('family-phase'))};
    fillOptions(byId('family'), study.parametric.map(({id}) => id));
    byId('family').parentNode.hidden = study.parametric.length < 2;
    byId('family').onchange = () => this.show();
  }

  show() {
    const stored = this.study.parametric[byId('family').selectedIndex];
    byId('family-status').className = `notice ${stored.status}`;
    byId('family-status')
        .replaceChildren(
            badge(stored.status),
            stored.message || 'One model that is passive at every value of the parameters.');
    byId('family-model').hidden = !stored.terms;
    if (!stored.terms) return;
    if (this.model?.id !== stored.id) this.open(stored);
    this.findKnownDevices();
    this.update();
  }

  open(stored) {
    const model = this.model = new ParametricModel(stored), unit = unitOf(model.parameter);
    showTotals(byId('family-totals'), [
      ['order', formatValue(model.order)],
      ['degree', formatValue(model.degree)],
      ['known devices', formatCount(model.devices.length)],
      [withUnit('worst RMS error on them', unit), formatError(model.worst)],
      [withUnit('on those left out', unit), formatError(model.worstLeftOut)],
    ]);
    this.sliders = model.axes.map(
        () => element(
            'input', {type: 'range', min: -1, max: 1, step: 'any', value: 0, oninput: () => this.update()}));
    byId('sliders').replaceChildren(
        ...model.axes.map(({name}, k) => element('label', {}, name, this.sliders[k], element('output'))));
    const ports = [...Array(model.ports).keys()];
    this.entries =
        ports.flatMap((column) => ports.map((row) => ({row, column, shown: column === 0 && row < 4})));
    this.range = null;
  }

  /** Each with a case of the model's band, and one that has plots if any has. */
  findKnownDevices() {
    const cases = new Map();
    for (const one of this.study.cases.filter(({band}) => band === this.model.band)) {
      if (!cases.has(one.device) || byId(`case-${one.rank}`)) cases.set(one.device, one);
    }
    this.known = this.model.devices.map(
        (device) => ({...device, scaled: this.model.scaled(device.point), one: cases.get(device.name)}));
  }

  showNearest(scaled) {
    const distance = (device) => Math.hypot(...device.scaled.map((value, k) => value - scaled[k]));
    const nearest = this.known.reduce((best, device) => distance(device) < distance(best) ? device : best);
    const details = nearest.one && detailsOf(nearest.one);
    const moveThere = () => {
      this.sliders.forEach((slider, k) => slider.value = nearest.scaled[k]);
      this.update();
    };
    const place = this.model.axes.map(({name}, k) => `${name} = ${formatValue(nearest.point[k])}`).join(', ');
    byId('nearest').replaceChildren(
        'Nearest known device: ',
        nearest.one ? element('a', {href: linkTo(nearest.one)}, nearest.name) : nearest.name,
        ` (${place}${details ? '' : '; its data is not in the report'}) `,
        element('button', {onclick: moveThere}, 'Move there'));
    return details ? new CaseResponse(nearest.one, details) : null;
  }

  update() {
    const {model} = this, scaled = this.sliders.map((slider) => slider.valueAsNumber);
    model.unscaled(scaled).forEach(
        (value, k) => this.sliders[k].nextSibling.textContent = formatNumber(value, 5));
    const known = this.showNearest(scaled);
    const logarithmic = known ? isLogarithmic(known.hertz) : false;
    const [from, to] = this.range ?? [model.span[0] || (logarithmic ? known.hertz[1] : 0), model.span[1]];
    const x = frequencyAxis([], logarithmic, [from, to]), {level, value} = x.scale, {points} = ParametricView;
    const hertz = Array.from(
        {length: points}, (_, k) => value(level(from) + (level(to) - level(from)) * k / (points - 1)));
    const values = model.response(scaled, hertz), traces = [];

    byId('family-entries').replaceChildren(...this.entries.map((entry, k) => {
      const {row, column} = entry, name = entryName(model.parameter, row + 1, column + 1),
                  colour = `line${k % 8}`;
      if (entry.shown && known?.parameter === model.parameter && known.parts(row, column))
        traces.push({...known.trace(row, column), colour, model: null});
      if (entry.shown) traces.push({name, colour, hertz, model: values.map((matrix) => matrix[row][column])});
      return chip(name, entry.shown && colour, () => {
        entry.shown = !entry.shown;
        this.update();
      });
    }));
    const onZoom = (range) => {
      this.range = range;
      this.update();
    };
    const y = magnitudeAxis(model.parameter), common = {x, onZoom, describe: describeAtFrequency};
    this.charts.magnitude.show({...common, y, series: magnitudeSeries(traces, y)});
    this.charts.phase.show({...common, y: phaseAxis, series: phaseSeries(traces)});
  }
}
