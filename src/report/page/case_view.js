// The page of one case.

class CaseView {
  constructor(study) {
    this.study = study;
    this.charts = Object.fromEntries([...document.querySelectorAll('#case-plots canvas:not(#matrix)')].map(
        (canvas) => [canvas.id, new Chart(canvas)]));
    this.picker = new EntryPicker(() => this.showResponse());
    this.view = magnitudeView;
    byId('log-frequency').onchange = () => this.zoom(null);
  }

  /** `neighbours` are the cases that Previous and Next go through. */
  show(one, neighbours) {
    this.one = one;
    this.details = detailsOf(one);
    this.showPager(neighbours.includes(one) ? neighbours : this.study.cases);
    this.showText();

    const plotted = this.details?.response.entries.length > 0;
    byId('case-plots').hidden = !plotted;
    byId('no-plots').hidden = Boolean(this.details) || one.status === 'failed';
    byId('no-plots').textContent = document.readyState === 'loading' ?
        'The plots are still loading.' :
        'There was no room for the plots of this case. To add them, run phstudy report with --case or a larger --size.';
    if (!plotted) return;

    this.response = new CaseResponse(one, this.details);
    this.range = this.timeRange = null;
    byId('log-frequency').checked = isLogarithmic(this.response.hertz);
    this.showWhatIsLeftOut();
    this.picker.offer(this.response);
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
    if (Number.isFinite(details?.band[0])) origin.push(details.band.map(formatHertz).join(' to '));
    if (details?.samples > 0) origin.push(`${formatCount(details.samples)} samples`);
    if (one.ports > 0) origin.push(`${one.ports}-port ${one.parameter} data`);
    if (details?.samples > 0 && !failed) origin.push(`${details.form} model by the ${details.method} method`);
    byId('case-origin').textContent = origin.join(' · ');

    byId('diagnosis').className = `notice ${one.status}`;
    byId('diagnosis')
        .replaceChildren(
            badge(one.status), element('b', {}, one.diagnosis && `${one.diagnosis}: `),
            one.message || (one.rms === null ? 'A passive model.' : 'A passive model that fits the data.'));
    byId('case-odd').hidden = !one.outliers;
    byId('case-odd')
        .replaceChildren(
            element(
                'a', {className: 'badge', href: `#page=groups&group=${one.outliers?.[0].group}`}, 'outlier'),
            (one.outliers ?? []).map(({reason}) => reason).join('; '));
    const figures = this.study.figures.map((name, k) => [name, details?.figures[k] ?? null]);
    const worst = Object.fromEntries(figures),
          relative = ['worst relative error', formatPercent(one.relative)];
    if (worst.worst_error_row !== null) {
      relative[0] += `: ${formatNumber(worst.worst_error_db, 2)} dB and ${
                         formatNumber(worst.worst_error_degrees, 2)}° of ` +
          `${entryName(one.parameter, worst.worst_error_row, worst.worst_error_column)} at ${
                         formatHertz(worst.worst_error_hz)}`;
    }
    byId('case-totals').hidden = failed;
    showTotals(byId('case-totals'), [
      ['order', formatValue(one.order)],
      [withUnit('RMS error', unit), formatError(one.rms)],
      [withUnit('max error', unit), formatError(one.max)],
      ...one.relative === null ? [] : [[...relative, 'wide']],
      ['passivity margin', formatError(one.margin)],
      ['fitting time', formatSeconds(one.seconds)],
    ]);

    const variables = this.study.variables.map(({name, values}) => [name, values[one.rank]]);
    const listed = [['case', one.id], ...variables, ...figures].filter(([, value]) => value !== null);
    byId('figures').replaceChildren(...listed.map(
        ([name, value]) =>
            element('div', {}, element('dt', {}, name), element('dd', {}, formatValue(value)))));
  }

  showWhatIsLeftOut() {
    const {packed, places, ports, hertz, hasEveryEntry} = this.response, lacking = [];
    if (!hasEveryEntry) lacking.push(`${places.size} of the ${formatCount(ports ** 2)} entries`);
    if (!packed.whole)
      lacking.push(`${formatCount(hertz.length)} of the samples, so no group delay or response in time`);
    if (packed.major < places.size && packed.minorPoints < hertz.length)
      lacking.push(`${packed.minorPoints} samples of all but ${packed.major} entries`);
    const remedy = this.details.lacksInput ?
        'For more, the device’s file must be where the study found it, and unchanged.' :
        'For more, name the case with phstudy report --case.';
    byId('left-out').hidden = lacking.length === 0;
    byId('left-out').textContent = `The report holds only ${lacking.join(', and only ')}. ${remedy}`;
  }

  showDc(traces) {
    const unit = unitOf(this.one.parameter), origin = this.details.dc;
    const values = this.response.dc ?
        traces.map(({name, dc}) => `${name} = ${formatNumber(dc, 5)} ${unit}`.trim()).join(', ') :
        `${this.one.parameter} has no finite value`;
    const basis = {
      fitted: 'The band has a sample there.',
      supplied: 'The study supplied them.',
      extrapolated: `Extrapolated: the band starts at ${
          formatHertz(this.details.band[0])}. If you know them, set dc_value.`,
    }[origin];
    byId('dc').className = `notice ${origin === 'extrapolated' ? 'inaccurate' : 'ok'}`;
    byId('dc').replaceChildren(element('b', {}, 'The model’s values at DC: '), `${values}. ${basis}`);
  }

  /** Shows the charts against frequency over `range`, or over all of it. */
  zoom(range) {
    this.range = range;
    this.showResponse();
  }

  showResponse() {
    const {response, range, timeRange} = this, traces = this.picker.traces();
    const offered = responseViews.filter((view) => view.applies(response));
    const shown = offered.includes(this.view) ? this.view : magnitudeView;
    const choose = (view) => () => {
      this.view = view;
      this.showResponse();
    };
    byId('views').replaceChildren(
        ...offered.map((view) => chip(view.title, view === shown && 'text', choose(view))));

    const againstFrequency = {
      x: frequencyAxis(response.hertz, byId('log-frequency').checked, range),
      shade: {x: response.band},
      onZoom: (to) => this.zoom(to),
      describe: describeAtFrequency,
    };
    const zoomTime = (to) => {
      this.timeRange = to;
      this.showResponse();
    };
    const plots = shown.plots({response, traces, range, againstFrequency, timeRange, zoomTime});
    for (const canvas of document.querySelectorAll('#view-charts canvas:not(#matrix)'))
      canvas.parentNode.hidden = !plots[canvas.id];
    for (const [id, plot] of Object.entries(plots)) this.charts[id].show(plot);
    this.showDc(traces);
    this.showErrorAndMargin(againstFrequency);
  }

  showErrorAndMargin(common) {
    const curve = (name, packed) => {
      const [at, values] = packed?.map(unpack) ?? [[], []];
      return {kind: 'line', name, colour: 'line0', x: at, y: values};
    };
    this.charts.error.show({
      ...common,
      y: {title: withUnit('Error', unitOf(this.one.parameter)), scale: logScale},
      series: [curve('Error', this.details.error)]
    });
    // The margin is known far beyond the data, which only a logarithmic axis can show.
    const margin = curve('Margin', this.details.margin);
    this.charts.margin.show({
      ...common,
      x: this.range ? common.x : frequencyAxis(margin.x, true),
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
      empty: 'No poles to show',
      describe: ({name, x, y}, k) =>
          `${name}\nreal part ${formatHertz(x[k])}, imaginary part ${formatHertz(y[k])}`,
    });
  }
}
