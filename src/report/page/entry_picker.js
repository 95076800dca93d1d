// Chooses the entries to plot: by buttons, from a matrix coloured by error, and in mixed mode by pairs of
// ports.

class EntryPicker {
  constructor(onChange) {
    this.onChange = onChange;
    this.canvas = byId('matrix');
    this.canvas.onclick = (event) => this.toggle(...this.cellAt(event));
    this.canvas.onmousemove = (event) => showTooltip(event, this.describe(...this.cellAt(event)));
    this.canvas.onmouseleave = () => byId('tooltip').hidden = true;
    new ResizeObserver(() => this.drawMatrix()).observe(this.canvas);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.drawMatrix());
    byId('matrix-measure').onchange = () => this.drawMatrix();
    byId('pairing').onchange = byId('own-pairs').onchange = () => this.choosePairs();
    byId('add-entry').onchange = ({target}) => {
      const [row, column] = (target.value.match(/\d+/g) ?? []).map((number) => number - 1);
      if (this.toggle(row, column)) target.value = '';
    };
  }

  offer(response) {
    this.response = response;
    const mixable = response.parameter === 'S' && response.ports > 1 && response.hasEveryEntry;
    this.pairings = mixable ? usualPairings(response.ports) : [];
    const label = (pairs) => `Mixed mode: ${pairs.slice(0, 3).map((pair) => pair.join('-')).join(', ')}${
        pairs.length > 3 ? ', …' : ''}`;
    fillOptions(byId('pairing'), ['Single-ended', ...this.pairings.map(label), 'Mixed mode: other pairs']);
    byId('pairing').hidden = !mixable;
    byId('own-pairs').value = '';
    this.choosePairs();
  }

  /** Why the ports cannot be paired so, or nothing. */
  faultOf(pairs) {
    const {ports, z0} = this.response, named = pairs.flat();
    if (pairs.length === 0 || named.includes(undefined)) return 'Name pairs of ports, such as 1-3 2-4';
    if (named.some((port) => port < 1 || port > ports)) return `The ports are 1 to ${ports}`;
    if (new Set(named).size < named.length) return 'A port can be in one pair only';
    const unlike = pairs.find(([plus, minus]) => z0[plus - 1] !== z0[minus - 1]);
    return unlike ? `Ports ${unlike.join(' and ')} differ in reference impedance` : '';
  }

  choosePairs() {
    const choice = byId('pairing').selectedIndex, own = choice > this.pairings.length;
    const typed = (byId('own-pairs').value.match(/\d+/g) ?? []).map(Number);
    const pairs = own ? typed.flatMap((port, k) => k % 2 === 0 ? [[port, typed[k + 1]]] : []) :
                        this.pairings[choice - 1];
    const fault = pairs ? this.faultOf(pairs) : '', {response} = this;
    byId('own-pairs').hidden = !own;
    byId('pairing-fault').textContent = fault;
    response.pair(fault ? null : pairs ?? null);

    const count = response.waves.length;
    this.cells = response.waves.flatMap((_, column) => response.waves.map((_, row) => ({row, column})))
                     .filter(({row, column}) => response.parts(row, column));
    for (const cell of this.cells) cell.error = response.error(cell.row, cell.column);
    const opening = this.cells.filter(
        ({row, column}) => column === 0 && row < (response.pairs ? Math.min(count / 2, 4) : 4));
    this.shown = new Map(opening.map((cell, k) => [cell, `line${k}`]));
    byId('matrix-figure').hidden = count < 3;
    byId('add-entry').hidden = this.cells.length <= 16;
    this.update();
  }

  traces() {
    return [...this.shown].map(([{row, column}, colour]) => ({...this.response.trace(row, column), colour}));
  }

  cell(row, column) {
    return this.cells.find((cell) => cell.row === row && cell.column === column);
  }

  /** Returns whether there is such an entry. */
  toggle(row, column) {
    const cell = this.cell(row, column), taken = [...this.shown.values()];
    if (!cell) return false;
    const free = [0, 1, 2, 3, 4, 5, 6, 7].find((k) => !taken.includes(`line${k}`)) ?? taken.length % 8;
    if (!this.shown.delete(cell)) this.shown.set(cell, `line${free}`);
    this.update();
    return true;
  }

  update() {
    const listed = this.cells.length <= 16 ? this.cells : [...this.shown.keys()];
    byId('entries').replaceChildren(...listed.map(
        (cell) => chip(
            this.response.name(cell.row, cell.column), this.shown.get(cell),
            () => this.toggle(cell.row, cell.column))));
    this.drawMatrix();
    this.onChange();
  }

  cellAt({offsetX, offsetY}) {
    const {left, top, side} = this.layout;
    return [Math.floor((offsetY - top) / side), Math.floor((offsetX - left) / side)];
  }

  describe(row, column) {
    const {response} = this, error = this.cell(row, column)?.error;
    if (!response.waves[row] || !response.waves[column]) return '';
    if (!error) return `${response.name(row, column)} is not in this report`;
    return `${response.name(row, column)}\nRMS error ${formatError(error.absolute)} ${
               unitOf(response.parameter)}\n` +
        `${formatPercent(error.relative)} of its size`;
  }

  drawMatrix() {
    const {canvas} = this, width = canvas.clientWidth, height = canvas.clientHeight;
    if (!this.response || width === 0) return;
    const pen = clearedPen(canvas), {waves} = this.response, count = waves.length;
    const whole = Math.min(width - 36, height - 56), side = whole / count;
    const {left, top} = this.layout = {left: 30, top: 18, side};
    const measure = byId('matrix-measure').selectedIndex === 0 ? 'absolute' : 'relative';
    const [least, worst] = extent(this.cells.map(({error}) => error[measure]).filter((error) => error > 0));
    // At least a factor of three, or errors that are all alike would look far apart.
    const low = Math.max(least, worst * 1e-4), most = Math.max(worst, 3 * low);
    const shade = (share) => `hsl(${52 - 62 * share} 90% ${90 - 55 * share}%)`;
    const gap = side > 8 ? 1 : -0.3,
          box = ({row, column}) => [left + column * side, top + row * side, side - gap, side - gap];

    pen.fillStyle = colourOf('page');
    pen.fillRect(left, top, whole, whole);
    for (const cell of this.cells) {
      const share = Math.max(0, Math.log(cell.error[measure] / low) / Math.log(most / low));
      pen.fillStyle = Number.isFinite(share) ? shade(share) : '#8886';
      pen.fillRect(...box(cell));
    }
    pen.lineWidth = 2.5;
    for (const [cell, colour] of this.shown) {
      pen.strokeStyle = colourOf(colour);
      const [x, y, across] = box(cell), inset = side > 12 ? 1.5 : -1.5;
      pen.strokeRect(x + inset, y + inset, across - 2 * inset, across - 2 * inset);
    }
    pen.fillStyle = colourOf('quiet');
    pen.textAlign = 'center';
    for (let k = 0; k < count; k += Math.ceil(count / 8)) {
      pen.fillText(waves[k].mode + waves[k].number, left + (k + 0.5) * side, 9);
      pen.fillText(waves[k].mode + waves[k].number, 13, top + (k + 0.5) * side);
    }
    canvas.dataset.points = this.cells.length;
    if (!(worst > 0)) return;
    const format = measure === 'absolute' ? formatError : formatPercent;
    for (const [align, x, value] of [['left', left, low], ['right', left + whole, most]]) {
      pen.textAlign = align;
      pen.fillText(format(value), x, top + whole + 26);
    }
    for (let x = 0; x < whole; ++x) {
      pen.fillStyle = shade(x / whole);
      pen.fillRect(left + x, top + whole + 8, 1.5, 8);
    }
  }
}
