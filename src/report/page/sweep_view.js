// The page on what the swept settings and the bands do.

class SweepView {
  constructor({answers}) {
    this.answers = answers;
    this.applies = answers.band_by_setting.length + answers.states_saved.length > 0;
    this.bands = distinct([...answers.error_by_order, ...answers.states_saved].map(({band}) => band));
    this.charts = {order: new Chart(byId('order-curve')), saved: new Chart(byId('saved'))};
  }

  /** [band, colour, rows] for each band that has rows. */
  byBand(rows) {
    return this.bands.map((band, k) => [band, `line${k % 8}`, rows.filter((row) => row.band === band)])
        .filter(([, , own]) => own.length > 0);
  }

  show() {
    this.showOrderCurves();
    this.showStatesSaved();
    byId('sweep-tables').replaceChildren(...this.savingsTable(), ...this.settingTables());
  }

  showOrderCurves() {
    const bands = this.byBand(this.answers.error_by_order);
    byId('order-curve').parentNode.hidden = bands.length === 0;
    showLegend(byId('order-legend'), bands);
    this.charts.order.show({
      x: {title: 'Order', scale: scaleFor(this.answers.error_by_order.map(({order}) => order), 50)},
      y: {title: 'RMS error', scale: logScale},
      series: bands.flatMap(([, colour, rows]) => {
        const [x, least, y, worst] = ['order', 'rms_error_least', 'rms_error_median', 'rms_error_worst'].map(
            (column) => rows.map((row) => row[column]));
        return [
          areaBetween(x, least, worst, colour, 0.15),
          ...['line', 'dots'].map((kind) => ({kind, colour, x, y, rows}))
        ];
      }),
      describe: ({rows}, k) => `Band ${rows[k].band}, at most ${rows[k].order} states\n` +
          `median error ${formatError(rows[k].rms_error_median)} over ${
                                   formatCount(rows[k].devices)} devices`,
    });
  }

  showStatesSaved() {
    const all = this.answers.states_saved, bands = this.byBand(all);
    const ends = [0, extent(all.map((row) => row.wide_order))[1]];
    byId('saved').parentNode.hidden = bands.length === 0;
    showLegend(byId('saved-legend'), bands);
    // Rings mark the devices whose wide model is also the more accurate, which overstates the saving.
    const points = (kind, colour, rows) => ({
      kind,
      colour,
      rows,
      alpha: 0.65,
      x: rows.map((row) => row.wide_order),
      y: rows.map((row) => row.order)
    });
    this.charts.saved.show({
      x: {title: `States for the wider band${firstOf(all.length, all.count)}`, scale: wholeScale},
      y: {title: 'States for the band alone', scale: wholeScale},
      series: [
        {kind: 'line', colour: 'quiet', x: ends, y: ends},
        ...bands.flatMap(
            ([, colour, rows]) =>
                [points('dots', colour, rows.filter(({basis}) => basis !== 'at most')),
                 points('rings', colour, rows.filter(({basis}) => basis === 'at most'))]),
      ],
      describe({rows}, k) {
        const row = rows?.[k];
        if (!row) return '';
        return `${row.device}: ${row.states_saved} states saved (${row.basis})\n` +
            `${row.band}: order ${row.order}, error ${formatError(row.rms_error)}\n` +
            `${row.wide_band}: order ${row.wide_order}, error ${formatError(row.wide_rms_error)} in ${
                   row.band}`;
      },
    });
  }

  savingsTable() {
    const rows = this.answers.states_saved_by_band.map(
        (row) =>
            [row.band, row.wide_band, formatCount(row.devices), formatCount(row.left_out),
             ...[row.order_median, row.wide_order_median, row.states_saved_median].map(formatValue),
             formatPercent((row.percent_saved_median ?? NaN) / 100)]);
    const titles = [
      'Band', 'Wider band', 'Devices', 'Left out (rings)', 'Order', 'Order for the wider band',
      'States saved', 'Share saved'
    ];
    const title = element('h2', {}, 'States saved at no larger error within the band (medians)');
    return rows.length > 0 ? [title, plainTable(titles, rows, 2)] : [];
  }

  /** For each setting, a row for each value and a column for each band. */
  settingTables() {
    const all = this.answers.band_by_setting;
    const cell = (row) => {
      if (!row) return '';
      const status = row.failures > 0 ? 'failed' : row.inaccurate > 0 ? 'inaccurate' : 'ok';
      const good = element(
          'span', {className: `badge ${status}`},
          `${row.count - row.failures - row.inaccurate}/${row.count} ok`);
      const title =
          `worst error ${formatError(row.rms_error_worst)}, highest order ${formatValue(row.order_worst)}`;
      return element(
          'span', {title}, `${formatError(row.rms_error_median)} · order ${formatValue(row.order_median)} · `,
          good);
    };
    return distinct(all.map(({setting}) => setting)).flatMap((setting) => {
      const own = all.filter((row) => row.setting === setting);
      const [values, bands] = ['value', 'band'].map((column) => [...new Set(own.map((row) => row[column]))]);
      const rows = values.map(
          (value) =>
              [value,
               ...bands.map((band) => cell(own.find((row) => row.value === value && row.band === band)))]);
      const title = `Band against ${setting}: median error and order${firstOf(all.length, all.count)}`;
      return [element('h2', {}, title), plainTable([setting, ...bands], rows)];
    });
  }
}
