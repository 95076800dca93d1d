// A chart on a canvas, which stays quick with any number of points.
//
// chart.show({x, y, series, shade, describe, onPick, onZoom, empty, equalScales, smith})
//   x, y      {title, scale, format, range}; without a range an axis fits the series
//   series    [{kind: line | dots | crosses | rings | box | area, colour, x: [], y: [], jump, size, alpha}]
//   shade     {x: [from, to]} or {y: [from, to]}
//   describe  (series, index) => the tooltip of a point
//   equalScales  a unit is as long on both axes; `smith` implies it, and draws that grid in place of the axes

const colourOf = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** The canvas's pen, in CSS pixels. */
function clearedPen(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext('2d');
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, {font: '12px system-ui, sans-serif', textBaseline: 'middle'});
}

class Chart {
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = canvas.getContext('2d');
    canvas.setAttribute('role', 'img');
    new ResizeObserver(() => this.draw()).observe(canvas);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.draw());
    canvas.onmousedown = (event) => this.dragStart =
        this.plot?.onZoom && event.button === 0 ? event.offsetX : null;
    canvas.onmousemove = (event) => this.hover(event);
    canvas.onmouseup = (event) => this.endDrag(event.offsetX);
    canvas.onmouseleave = (event) => this.endDrag(event.offsetX);
    canvas.ondblclick = () => this.plot?.onZoom?.(null);
    canvas.onclick = (event) => {
      const point = this.nearest(event);
      if (point) this.plot.onPick?.(point.series, point.index);
    };
  }

  show(plot) {
    this.plot = plot;
    this.canvas.setAttribute('aria-label', `${plot.y.title} against ${plot.x.title}`);
    this.draw();
  }

  /** Maps an axis onto the pixels from `start` to `end`; null if nothing can be drawn on it. */
  static place(axis, values, start, end) {
    const {level, value} = axis.scale;
    let [low, high] = extent((axis.range ?? values).map((one) => level(one)));
    if (low > high) return null;
    const margin = high - low > 1e-12 * Math.abs(high) ? 0.05 * (high - low) : 0;
    const fallback = axis.scale === linearScale ? Math.abs(high) / 10 || 1 : 1;
    const pad = margin === 0 ? fallback : axis.range ? 0 : margin;
    [low, high] = [low - pad, high + pad];
    return {
      pixel: (one) => start + (level(one) - low) / (high - low) * (end - start),
      value: (pixel) => value(low + (pixel - start) / (end - start) * (high - low)),
      ticks: (spacing) =>
          axis.scale.ticks(value(low), value(high), Math.max(2, Math.abs(end - start) / spacing)),
    };
  }

  draw() {
    const {canvas, pen, plot} = this, width = canvas.clientWidth, height = canvas.clientHeight;
    if (!plot || width === 0) return;
    clearedPen(canvas);
    const frame = this.frame = plot.smith ? {left: 0, right: width, top: 0, bottom: height} :
                                            {left: 76, right: width - 26, top: 8, bottom: height - 42};

    const [from, to] = plot.x.range ?? [-Infinity, Infinity];
    const visible = plot.series.flatMap((one) => one.y.filter((_, k) => !(one.x[k] < from || one.x[k] > to)));
    this.x = Chart.place(plot.x, plot.series.flatMap((one) => one.x), frame.left, frame.right);
    this.y = visible.length > 0 && Chart.place(plot.y, visible, frame.bottom, frame.top);
    canvas.dataset.points = this.x && this.y ? visible.filter(Number.isFinite).length : 0;
    if (!this.x || !this.y) {
      this.x = null;
      return this.label(plot.empty ?? 'Nothing to show', width / 2, height / 2, 'center');
    }
    if (plot.equalScales || plot.smith) this.equaliseScales();
    plot.smith ? this.drawSmithGrid() : this.drawAxes(height);
    pen.beginPath();
    pen.rect(frame.left, frame.top, frame.right - frame.left, frame.bottom - frame.top);
    pen.clip();
    this.drawShade();
    for (const series of plot.series) this.drawSeries(series);
  }

  /** Widens one of two linear axes about its middle. */
  equaliseScales() {
    const {left, right, top, bottom} = this.frame, ends = {x: [left, right], y: [bottom, top]};
    const unit = Math.max(...['x', 'y'].map((name) => Math.abs(this[name].value(1) - this[name].value(0))));
    for (const [name, [start, end]] of Object.entries(ends)) {
      const middle = this[name].value((start + end) / 2), half = unit * Math.abs(end - start) / 2;
      this[name] = Chart.place({...this.plot[name], range: [middle - half, middle + half]}, [], start, end);
    }
  }

  /** Circles of constant resistance and arcs of constant reactance, in units of the reference impedance. */
  drawSmithGrid() {
    const {pen, x, y} = this, levels = [0.2, 0.5, 1, 2, 5], radius = x.pixel(1) - x.pixel(0);
    const circle = (real, imaginary, size) => {
      pen.beginPath();
      pen.arc(x.pixel(real), y.pixel(imaginary), size * radius, 0, 2 * Math.PI);
      pen.stroke();
    };
    pen.save();
    pen.globalAlpha = 0.35;
    pen.strokeStyle = colourOf('quiet');
    circle(0, 0, 1);
    pen.clip();
    pen.strokeRect(0, y.pixel(0), this.frame.right, 0);
    for (const level of levels) {
      circle(level / (1 + level), 0, 1 / (1 + level));
      for (const sign of [1, -1]) circle(1, sign / level, 1 / level);
    }
    pen.restore();
    for (const level of levels) {
      this.label(level, x.pixel((level - 1) / (level + 1)) + 2, y.pixel(0) - 7, 'left');
      const [real, imaginary] = fromPolar(1.09, Math.PI - 2 * Math.atan(level));
      this.label(`${level}j`, x.pixel(real), y.pixel(imaginary), 'center');
      this.label(`−${level}j`, x.pixel(real), y.pixel(-imaginary), 'center');
    }
  }

  label(text, x, y, align, room = Infinity) {
    let shown = String(text).slice(0, 80);
    while (shown.length > 2 && this.pen.measureText(shown).width > room) shown = `${shown.slice(0, -2)}…`;
    this.pen.fillStyle = colourOf('quiet');
    this.pen.textAlign = align;
    this.pen.fillText(shown, x, y);
  }

  drawAxes(height) {
    const {pen, frame, plot} = this;
    pen.strokeStyle = colourOf('rule');
    pen.strokeRect(frame.left + 0.5, frame.top + 0.5, frame.right - frame.left, frame.bottom - frame.top);
    pen.beginPath();
    const across = this.x.ticks(72), up = this.y.ticks(32);
    const room = (frame.right - frame.left) / Math.max(1, across.length) - 4;
    for (const tick of across) {
      const x = Math.round(this.x.pixel(tick)) + 0.5;
      pen.moveTo(x, frame.top);
      pen.lineTo(x, frame.bottom);
      this.label(
          (plot.x.format ?? tickFormat(across))(tick), x, frame.bottom + 13, 'center', Math.max(room, 44));
    }
    for (const tick of up) {
      const y = Math.round(this.y.pixel(tick)) + 0.5;
      pen.moveTo(frame.left, y);
      pen.lineTo(frame.right, y);
      this.label((plot.y.format ?? tickFormat(up))(tick), frame.left - 6, y, 'right');
    }
    pen.stroke();
    this.label(plot.x.title, (frame.left + frame.right) / 2, height - 10, 'center', frame.right - frame.left);
    pen.save();
    pen.rotate(-Math.PI / 2);
    this.label(plot.y.title, -(frame.top + frame.bottom) / 2, 9, 'center');
    pen.restore();
  }

  drawShade() {
    const {shade} = this.plot, {left, right, top, bottom} = this.frame;
    if (!shade) return;
    const within = (pixel) => Math.min(Math.max(pixel, 0), 1e4);
    const [x0, x1] = shade.x?.map(this.x.pixel).map(within) ?? [left, right];
    const [y0, y1] = shade.y?.map(this.y.pixel).map(within) ?? [top, bottom];
    this.pen.fillStyle = colourOf('band');
    this.pen.fillRect(x0, y0, x1 - x0, y1 - y0);
  }

  drawSeries({kind, colour, x, y, jump = Infinity, size = 3.5, alpha = 1}) {
    const pen = this.pen, X = x.map(this.x.pixel), Y = y.map(this.y.pixel);
    pen.fillStyle = pen.strokeStyle = colourOf(colour);
    pen.globalAlpha = alpha;
    pen.lineWidth = kind === 'box' ? 1.25 : 1.5;
    pen.lineJoin = 'round';
    pen.beginPath();
    if (kind === 'box') {
      // y holds the 5th, 25th, 50th, 75th and 95th percentiles.
      const half = Math.min(24, 0.36 * (this.x.pixel(1) - this.x.pixel(0)));
      pen.rect(X[0] - half, Y[1], 2 * half, Y[3] - Y[1]);
      for (const [end, side] of [[0, 1], [4, 3]]) {
        pen.moveTo(X[0], Y[end]);
        pen.lineTo(X[0], Y[side]);
      }
      pen.fillRect(X[0] - half, Y[2] - 1, 2 * half, 2);
      return pen.stroke();
    }
    if (kind === 'area') {
      X.forEach((at, k) => Number.isFinite(at + Y[k]) && pen.lineTo(at, Y[k]));
      return pen.fill();
    }
    let joined = false;
    for (let k = 0; k < X.length; ++k) {
      const finite = Number.isFinite(X[k] + Y[k]);
      if (finite && kind === 'line') {
        if (joined && Math.abs(y[k] - y[k - 1]) <= jump)
          pen.lineTo(X[k], Y[k]);
        else
          pen.moveTo(X[k], Y[k]);
      } else if (finite && kind === 'crosses') {
        for (const slope of [size, -size]) {
          pen.moveTo(X[k] - size, Y[k] - slope);
          pen.lineTo(X[k] + size, Y[k] + slope);
        }
      } else if (finite) {
        // A path for each, so that translucent dots add up.
        pen.beginPath();
        pen.arc(X[k], Y[k], size, 0, 2 * Math.PI);
        if (kind === 'dots')
          pen.fill();
        else
          pen.stroke();
      }
      joined = finite;
    }
    if (kind === 'line' || kind === 'crosses') pen.stroke();
  }

  nearest({offsetX, offsetY}) {
    if (!this.x) return null;
    let best = null, least = 14 ** 2;
    for (const series of this.plot.series.filter((one) => one.kind !== 'box' && one.kind !== 'area')) {
      series.x.forEach((x, index) => {
        const distance = (this.x.pixel(x) - offsetX) ** 2 + (this.y.pixel(series.y[index]) - offsetY) ** 2;
        if (distance < least) [best, least] = [{series, index}, distance];
      });
    }
    return best;
  }

  hover(event) {
    const dragging = this.x && this.dragStart;
    const point = dragging ? null : this.nearest(event);
    showTooltip(event, point ? this.plot.describe(point.series, point.index) : '');
    this.canvas.style.cursor = point && this.plot.onPick ? 'pointer' : this.plot?.onZoom ? 'crosshair' : '';
    if (dragging) {
      this.draw();
      this.pen.globalAlpha = 0.15;
      this.pen.fillStyle = colourOf('text');
      this.pen.fillRect(this.dragStart, 0, event.offsetX - this.dragStart, this.frame.bottom);
    }
  }

  endDrag(end) {
    const start = this.dragStart;
    this.dragStart = null;
    byId('tooltip').hidden = true;
    if (!start || !this.x) return;
    if (Math.abs(end - start) < 5) return this.draw();
    const inside = (pixel) => Math.min(Math.max(pixel, this.frame.left), this.frame.right);
    this.plot.onZoom([Math.min(start, end), Math.max(start, end)].map(inside).map(this.x.value));
  }
}
