// Axes and series that the charts of a response share. A trace is {name, colour, hertz, data, model}.

const formatHertz = (hertz) => formatPrefixed(hertz, 'Hz', 5);
const hertzTick = (hertz) => formatPrefixed(hertz, 'Hz', 8);
const secondsTick = (seconds) => formatPrefixed(seconds, 's', 6);
const entryName = (parameter, row, column) =>
    `${parameter}${row}${Math.max(row, column) > 9 ? ',' : ''}${column}`;

/** A sweep is logarithmic when its middle sample lies far below the middle frequency. */
const isLogarithmic = (hertz) => hertz[hertz.length >> 1] < 0.25 * hertz.at(-1);

const frequencyAxis = (hertz, logarithmic, range = null) => ({
  title: 'Frequency',
  scale: logarithmic ? logScale : linearScale,
  format: hertzTick,
  range: range ?? extent(hertz.filter((value) => !logarithmic || value > 0))
});

/** In decibels for S, and on a logarithmic scale for Z and Y. `plotted` takes a magnitude to the axis. */
const magnitudeAxis = (parameter) => parameter === 'S' ?
    {title: '|S| (dB)', scale: linearScale, plotted: (size) => 20 * Math.log10(size)} :
    {title: `|${parameter}| (${unitOf(parameter)})`, scale: logScale, plotted: same};

const phaseAxis = {
  title: 'Phase (°)',
  scale: {...linearScale, ticks: () => [-180, -90, 0, 90, 180]},
  range: [-195, 195]
};

/**
 * The data as dots and the model as a line. `place` gives {x, y, ...} from a trace's values and the trace.
 */
const traceSeries = (traces, place) => traces.flatMap((trace) => {
  const series = (side, look) => trace[side] ?
      [{name: `${trace.name} ${side}`, colour: trace.colour, ...look, ...place(trace[side], trace)}] :
      [];
  const dots = trace.data?.length < 100 ? {size: 3.2, alpha: 0.45} : {size: 2.4, alpha: 0.3};
  return [...series('data', {kind: 'dots', ...dots}), ...series('model', {kind: 'line'})];
});

const magnitudeSeries = (traces, axis) =>
    traceSeries(traces, (values, {hertz}) => ({x: hertz, y: values.map(sizeOf).map(axis.plotted)}));
const phaseSeries = (traces) => traceSeries(
    traces,
    (values, {hertz}) => ({x: hertz, y: values.map((one) => angleOf(one) * 180 / Math.PI), jump: 180}));

const describeAtFrequency = (series, k) =>
    `${series.name} at ${formatHertz(series.x[k])}: ${formatNumber(series.y[k], 4)}`;

/** A series that fills the space between two curves. */
function areaBetween(x, low, high, colour, alpha) {
  return {kind: 'area', colour, alpha, x: [...x, ...[...x].reverse()], y: [...low, ...[...high].reverse()]};
}
