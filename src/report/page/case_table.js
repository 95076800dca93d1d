// The table of cases: its columns, filter, order and pages. Only one page of rows is ever in the document.

const linkTo = (one) => `#case=${encodeURIComponent(one.id)}`;

function caseColumns(study) {
  const withErrorUnit = (value, one) =>
      value === null ? '–' : `${formatError(value)} ${unitOf(one.parameter)}`.trim();
  const column = (name, title, numeric, show, value = (one) => one[name]) =>
      ({name, title, numeric, show, value});
  const variables = (wanted) => study.variables.filter(({kind}) => kind === wanted)
                                    .map(
                                        ({name, values}) => column(
                                            name, name, values.every((value) => typeof value !== 'string'),
                                            formatValue, (one) => values[one.rank]));
  const outlierColumn = column(
      'outlier', 'Outlier', false,
      (kinds, one) =>
          element('span', {title: one.outliers?.map(({reason}) => reason).join('\n') ?? ''}, kinds ?? ''),
      (one) => one.outliers?.map(({kind}) => kind).join(', ') ?? null);
  return [
    column('device', 'Device', false, (name, one) => element('a', {href: linkTo(one), title: one.id}, name)),
    column('band', 'Band', false, same),
    ...variables('setting'),
    column('status', 'Status', false, (_, one) => badge(one.status), (one) => -one.rank),
    ...study.hasChoices ? [column('best', 'Best', false, same, (one) => one.group === null ? '' : 'best')] :
                          [],
    ...study.answers.outliers.length > 0 ? [outlierColumn] : [],
    column('ports', 'Ports', true, formatValue, (one) => one.ports || null),
    column('order', 'Order', true, formatValue, (one) => one.status === 'failed' ? null : one.order),
    column('rms', 'RMS error', true, withErrorUnit),
    column('max', 'Max error', true, withErrorUnit),
    column('relative', 'Worst relative', true, formatPercent),
    column('margin', 'Margin', true, formatError),
    column('seconds', 'Time', true, formatSeconds),
    column(
        'diagnosis', 'Diagnosis', false, (text, one) => element('span', {title: one.message}, text),
        (one) => one.diagnosis || one.message),
    ...variables('parameter'),
  ];
}

/**
 * A test of cases: every word must occur in the case's text, and every comparison such as order>20 must
 * hold.
 */
function caseFilter(query, columns) {
  const relations = {
    '<': (a, b) => a < b,
    '<=': (a, b) => a <= b,
    '>': (a, b) => a > b,
    '>=': (a, b) => a >= b,
    '=': (a, b) => a === b
  };
  const textOf = (one) => one.text ??=
      [
        one.id, one.status, one.message, one.outliers && 'outlier',
        ...columns.map((column) => column.value(one))
      ].filter((value) => typeof value === 'string')
          .join('\n')
          .toLowerCase();
  const tests = query.toLowerCase().split(/\s+/).filter(Boolean).map((word) => {
    const [, name, relation, bound] = word.match(/^([^<>=]+)(<=|>=|<|>|=)(.+)$/) ?? [];
    const column = columns.find((one) => one.name.toLowerCase() === name);
    if (!column) return (one) => textOf(one).includes(word);
    return (one) => {
      const value = name === 'status' ? one.status : column.value(one);
      if (typeof value === 'number') return relations[relation](value, Number(bound));
      return value !== null && relations[relation](value.toLowerCase(), bound);
    };
  });
  return (one) => tests.every((test) => test(one));
}

class CaseTable {
  static pageSize = 50;

  constructor(columns) {
    this.columns = columns;
    this.sortBy = columns.find((column) => column.name === 'status');
    this.descending = true;
    this.headings = columns.map(
        (column) => element(
            'th', {className: column.numeric ? 'number' : ''},
            element('button', {onclick: () => this.sort(column)}, column.title)));
    byId('cases').tHead.append(element('tr', {}, ...this.headings));
    byId('page-back').onclick = () => this.turnTo(this.page - 1);
    byId('page-on').onclick = () => this.turnTo(this.page + 1);
  }

  sort(column) {
    this.descending = column === this.sortBy ? !this.descending : column.numeric || column.name === 'status';
    this.sortBy = column;
    this.show(this.cases);
  }

  /** Cases without a value come last in either direction. */
  show(cases) {
    const sign = this.descending ? -1 : 1, {value} = this.sortBy;
    this.cases = [...cases].sort((first, second) => {
      const a = value(first), b = value(second);
      return (a === null || b === null ? (a === null) - (b === null) : sign * compareValues(a, b)) ||
          first.rank - second.rank;
    });
    this.headings.forEach((heading, k) => {
      if (this.columns[k] !== this.sortBy) return heading.removeAttribute('aria-sort');
      heading.setAttribute('aria-sort', this.descending ? 'descending' : 'ascending');
    });
    this.turnTo(0);
  }

  turnTo(page) {
    const first = page * CaseTable.pageSize, last = Math.min(first + CaseTable.pageSize, this.cases.length);
    const cell = (column, one) =>
        element('td', {className: column.numeric ? 'number' : ''}, column.show(column.value(one), one));
    const open = (one) => (event) => {
      if (event.target.tagName !== 'A' && getSelection().isCollapsed) location.hash = linkTo(one);
    };
    this.page = page;
    byId('cases').tBodies[0].replaceChildren(
        ...this.cases.slice(first, last)
            .map(
                (one) =>
                    element('tr', {onclick: open(one)}, ...this.columns.map((column) => cell(column, one)))));
    byId('page-place').textContent = last === 0 ?
        'No case to show' :
        `${formatCount(first + 1)} to ${formatCount(last)} of ${formatCount(this.cases.length)}`;
    byId('page-back').disabled = page === 0;
    byId('page-on').disabled = last === this.cases.length;
  }
}
