// The opening page. The filters act on its totals, charts and table together.

const statuses = ['ok', 'inaccurate', 'failed'];
const distinct = (values) => [...new Set(values)].sort(compareValues);
const sortedNumbers = (values) => Float64Array.from(values).sort();

class StudyView {
  constructor(study) {
    this.study = study;
    this.columns = caseColumns(study);
    this.table = new CaseTable(this.columns);
    this.bands = distinct(study.cases.map((one) => one.band));
    this.charts = ['by-order', 'by-band', 'by-variable'].map((id) => new Chart(byId(id)));

    byId('study-name').textContent = study.name;
    byId('study-origin').textContent =
        `Passive port-Hamiltonian models · phstudy ${study.version} · seed ${study.seed}`;
    byId('study-yaml').textContent = study.yaml;
    byId('unfinished').hidden = study.complete;
    // The shards of a study do not know its size.
    const planned = study.planned > 0 ? ` of ${formatCount(study.planned)}` : '';
    byId('unfinished').textContent =
        `This study is not finished: ${formatCount(study.cases.length)}${planned} cases are done.`;

    fillOptions(byId('filter-status'), ['Any status', ...statuses]);
    fillOptions(byId('filter-band'), ['Any band', ...this.bands]);
    fillOptions(byId('variable'), study.variables.map(({name}) => name));
    byId('filter-best').parentNode.hidden = !study.hasChoices;
    byId('variable').selectedIndex = StudyView.firstVariable(study.variables);
    byId('variable-figure').hidden = study.variables.length === 0;

    byId('filter-text').oninput = byId('filter-best').onchange = byId('filter-status').onchange =
        byId('filter-band').onchange = () => this.update();
    byId('variable').onchange = () => this.showVariable();
    byId('statistics').addEventListener('toggle', () => this.showStatistics(), {once: true});
    this.update();
  }

  /** A swept setting, or else the parameter that varies and that most cases have; numbers before text. */
  static firstVariable(variables) {
    const merits = variables.map(({kind, values}) => {
      const given = values.filter((value) => value !== null);
      if (given.every((value) => value === given[0])) return 0;
      return kind === 'setting' ? 2 : given.length / values.length + (typeof given[0] === 'number' ? 0.1 : 0);
    });
    return merits.indexOf(Math.max(...merits));
  }

  update() {
    const matches = caseFilter(byId('filter-text').value, this.columns), all = this.study.cases;
    const status = statuses[byId('filter-status').selectedIndex - 1],
          band = this.bands[byId('filter-band').selectedIndex - 1];
    const cases = all.filter(
        (one) => (status ?? one.status) === one.status && (band ?? one.band) === one.band && matches(one) &&
            (one.group !== null || !byId('filter-best').checked));
    byId('filter-count').textContent =
        cases.length < all.length ? `${formatCount(cases.length)} of ${formatCount(all.length)} cases` : '';
    this.modelled = cases.filter((one) => one.rms !== null);
    this.showSums(cases);
    this.table.show(cases);
    this.scatter(this.charts[0], 'Order', (one) => one.order);
    this.distribution(this.charts[1], 'Band', (one) => one.band);
    this.showVariable();
  }

  showSums(cases) {
    const errors = sortedNumbers(this.modelled.map((one) => one.rms));
    const orders = cases.filter((one) => one.status !== 'failed').map((one) => one.order);
    const count = (status) => cases.filter((one) => one.status === status).length;
    showTotals(byId('totals'), [
      ['cases', formatCount(cases.length)],
      ...statuses.map((status) => [status, formatCount(count(status)), count(status) > 0 ? status : '']),
      ['median error', formatError(quantile(errors, 0.5))],
      ['worst error', formatError(errors.at(-1))],
      ['median order', formatNumber(quantile(sortedNumbers(orders), 0.5))],
      ['fitting time', formatSeconds(cases.reduce((sum, one) => sum + one.seconds, 0))],
    ]);
  }

  showVariable() {
    const variable = this.study.variables[byId('variable').selectedIndex];
    if (!variable) return;
    const value = (one) => variable.values[one.rank];
    if (variable.values.some((one) => typeof one === 'string'))
      this.distribution(this.charts[2], variable.name, value);
    else
      this.scatter(this.charts[2], variable.name, value);
  }

  scatter(chart, title, value) {
    const cases = this.modelled.filter((one) => value(one) !== null);
    this.plotErrors(chart, {title, scale: scaleFor(cases.map(value), 50)}, cases, value, []);
  }

  /** A box for each value, over its cases, which are spread sideways by the golden ratio. */
  distribution(chart, title, value) {
    const cases = this.modelled.filter((one) => value(one) !== null), names = distinct(cases.map(value));
    const places = new Map(names.map((name, k) => [name, k])), errors = names.map(() => []);
    for (const one of cases) errors[places.get(value(one))].push(one.rms);
    const boxes = errors.map(sortedNumbers).map((sorted, k) => ({
                                                  kind: 'box',
                                                  colour: 'text',
                                                  x: [k],
                                                  y: [0.05, 0.25, 0.5, 0.75, 0.95].map(
                                                      (share) => quantile(sorted, share)),
                                                }));
    const place = (one) => places.get(value(one)) + 0.6 * ((one.rank * 0.618034 + 0.5) % 1 - 0.5);
    this.plotErrors(
        chart, categoryAxis(title, names.map(formatValue)), cases, place, names.length <= 60 ? boxes : []);
  }

  plotErrors(chart, x, cases, place, boxes) {
    const crowded = cases.length > 1000, parameters = distinct(cases.map((one) => one.parameter));
    // An error of exactly zero is drawn at the level of rounding.
    const dots = ['ok', 'inaccurate'].map((status) => {
      const members = cases.filter((one) => one.status === status);
      return {
        kind: 'dots',
        colour: status,
        size: crowded ? 2 : 3.5,
        alpha: crowded ? 0.35 : 0.65,
        members,
        x: members.map(place),
        y: members.map((one) => one.rms || 1e-17)
      };
    });
    chart.show({
      x,
      y: {
        title: withUnit('RMS error', parameters.length > 1 ? 'in each device’s unit' : unitOf(parameters[0])),
        scale: logScale
      },
      series: [...dots, ...boxes],
      empty: 'No case with a model',
      describe: ({members}, k) => `${members[k].id}\n${members[k].status}, order ${
          members[k].order}, RMS error ${formatError(members[k].rms)}`,
      onPick: ({members}, k) => location.hash = linkTo(members[k]),
    });
  }

  showStatistics() {
    const titles = [
      '', 'Cases', 'Failed', 'Inaccurate', 'Median error', '95th percentile', 'Worst error', 'Median order',
      'Median time'
    ];
    const formats = [
      same, formatCount, formatCount, formatCount, formatError, formatError, formatError, formatValue,
      formatSeconds
    ];
    for (const {kind, name, rows} of this.study.statistics) {
      const shown = rows.slice(0, 200).map((values) => values.map((value, k) => formats[k](value)));
      const title = kind === 'all' ? 'All cases' : `By ${kind} ${name}${firstOf(shown.length, rows.length)}`;
      byId('statistics').append(element('h2', {}, title), plainTable(titles, shown));
    }
  }
}
