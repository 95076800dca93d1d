// The page of the groups of like devices: an overlay of their responses, and the outliers.

class GroupView {
  static mostLines = 40;

  constructor(study) {
    this.study = study;
    this.groups = study.answers.groups;
    this.applies = this.groups.length > 0;
    this.chart = new Chart(byId('overlay'));
    fillOptions(
        byId('group'),
        this.groups.map(
            ({group, band, description, devices}) =>
                `${group}: band ${band}, ${description} (${formatCount(devices)} devices)`));
    byId('group').onchange = () =>
        location.replace(`#page=groups&group=${this.groups[byId('group').selectedIndex].group}`);
  }

  show(address) {
    const {answers, cases} = this.study, named = Number(address.get('group') ?? answers.outliers[0]?.group);
    const group = this.groups.find((one) => one.group === named) ?? this.groups[0];
    byId('group').selectedIndex = this.groups.indexOf(group);
    this.overlays = answers.overlays.filter((overlay) => overlay.group === group.group);
    const members = cases.filter((one) => one.group === group.group);
    this.parameter = members[0].parameter;
    const some = (list) =>
        spreadIndices(list.length, Math.min(list.length, GroupView.mostLines)).map((k) => list[k]);
    const plotted = members.filter((one) => byId(`case-${one.rank}`));
    this.members = [
      ...some(plotted.filter((one) => !one.outliers)), ...some(plotted.filter((one) => one.outliers))
    ].map((one) => ({one, response: new CaseResponse(one, detailsOf(one))}));
    this.showOverlay(
        this.overlays.find(({row, column}) => row === 2 && column === 1) ?? this.overlays[0], null);
    this.showTables();
  }

  /** The data of each drawn member that has the entry. */
  memberSeries({row, column}, plotted) {
    let odd = 0;
    return this.members.filter(({response}) => response.parts(row - 1, column - 1)).map(({one, response}) => {
      const {hertz, data, model} = withinRange(response.trace(row - 1, column - 1), response.band);
      const look = one.outliers ? {colour: `line${1 + odd++ % 6}`} : {colour: 'quiet', alpha: 0.22};
      return {
        kind: 'line',
        name: one.device,
        one,
        x: hertz,
        y: (data ?? model).map(sizeOf).map(plotted),
        ...look
      };
    });
  }

  showOverlay(overlay, range) {
    const y = magnitudeAxis(this.parameter), name = ({row, column}) => entryName(this.parameter, row, column);
    byId('group-entries')
        .replaceChildren(...this.overlays.map(
            (one) => chip(name(one), one === overlay && 'line0', () => this.showOverlay(one, range))));
    const hertz = overlay ? unpack(overlay.hertz) : [],
          curve = (part) => unpack(overlay[part]).map(y.plotted);
    const members = overlay ? this.memberSeries(overlay, y.plotted) : [],
          odd = members.filter(({one}) => one.outliers);
    const spread = !overlay ? [] : [
      areaBetween(hertz, curve('least'), curve('most'), 'line0', 0.08),
      areaBetween(hertz, curve('p05'), curve('p95'), 'line0', 0.22),
      ...members,
      {kind: 'line', name: 'Median', colour: 'line0', x: hertz, y: curve('median')},
    ];
    showLegend(byId('overlay-legend'), [
      ['median', 'line0'], [`${members.length - odd.length} of the usual devices`, 'quiet'],
      ...odd.slice(0, 6).map((series) => [series.name, series.colour])
    ]);
    this.chart.show({
      x: frequencyAxis(hertz, isLogarithmic(hertz), range),
      y,
      series: spread,
      empty: 'There was no room for this overlay; phstudy report --size gives more',
      describe: describeAtFrequency,
      onZoom: (to) => this.showOverlay(overlay, to),
      onPick: ({one}) => one && (location.hash = linkTo(one)),
    });
  }

  showTables() {
    const {outliers} = this.study.answers, judged = this.groups.some((group) => group.judged === 'yes');
    const groupLink = (group) => element('a', {href: `#page=groups&group=${group}`}, group);
    const oddRows = outliers.map(
        ({
          one,
          group,
          kind,
          reason
        }) => [element('a', {href: linkTo(one)}, one.device), one.band, groupLink(group), kind, reason]);
    const groupRows = this.groups.map(
        (row) =>
            [groupLink(row.group), row.band, row.description, formatCount(row.devices),
             formatPercent(row.spread),
             row.judged === 'yes' ? formatCount(row.outliers) : 'too few to judge']);
    const none = judged ? 'No outliers' : 'No group is large enough to have outliers';
    byId('group-tables')
        .replaceChildren(
            element(
                'h2', {}, oddRows.length > 0 ? `Outliers${firstOf(oddRows.length, outliers.count)}` : none),
            ...oddRows.length > 0 ?
                [plainTable(['Device', 'Band', 'Group', 'Apart in', 'Reason'], oddRows, Infinity)] :
                [],
            element('h2', {}, `Groups${firstOf(groupRows.length, this.groups.count)}`),
            plainTable(['Group', 'Band', 'Description', 'Devices', 'Spread', 'Outliers'], groupRows, 3));
  }
}
