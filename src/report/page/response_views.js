// The views of a case's response. Each is a pair of charts, and is offered only where it applies.

const reflectionsOf = (traces) => traces.filter((trace) => trace.reflection);
/** What goes through the device, or for want of that, what comes back. */
const transmissionsOf = (traces) =>
    traces.some((trace) => !trace.reflection) ? traces.filter((trace) => !trace.reflection) : traces;
const wholeOnly = (traces) => traces.filter((trace) => trace.whole);
const formatComplex = (real, imaginary) =>
    `${formatNumber(real, 4)} ${imaginary < 0 ? '−' : '+'} ${formatNumber(Math.abs(imaginary), 4)}j`;

// A view's `plots` takes {response, traces, range, againstFrequency, timeRange, zoomTime} and
// gives a plot for each of its charts.

const magnitudeView = {
  title: 'Magnitude and phase',
  applies: () => true,
  plots({response, traces, againstFrequency}) {
    const y = magnitudeAxis(response.parameter);
    return {
      magnitude: {...againstFrequency, y, series: magnitudeSeries(traces, y)},
      phase: {...againstFrequency, y: phaseAxis, series: phaseSeries(traces)},
    };
  },
};

/**
 * Where an entry is lost in noise or passes a zero, its delay takes any value; those must not set the axis.
 */
function delayRange(series, [from, to]) {
  const inView = ({x, y}) => y.filter((value, k) => Number.isFinite(value) && x[k] >= from && x[k] <= to);
  const delays = sortedNumbers(series.flatMap(inView));
  if (delays.length === 0) return undefined;
  const [low, high] = [0.05, 0.95].map((share) => quantile(delays, share));
  const pad = Math.max(high - low, 0.02 * Math.abs(high)), margin = 0.05 * pad;
  return [Math.max(delays[0], low - pad) - margin, Math.min(delays.at(-1), high + pad) + margin];
}

const smithView = {
  title: 'Smith chart and group delay',
  applies: (response) => response.parameter === 'S',
  plots({response, traces, range, againstFrequency}) {
    const reflections = reflectionsOf(traces).map((trace) => withinRange(trace, range ?? response.band));
    const delays = traceSeries(
        wholeOnly(transmissionsOf(traces)), (values, {hertz}) => ({x: hertz, y: groupDelay(hertz, values)}));
    const band = extent(withinRange({hertz: response.hertz}, response.band)
                            .hertz.filter((at) => againstFrequency.x.scale !== logScale || at > 0));
    const axis = (title) => ({title, scale: linearScale, range: [-1.14, 1.14]});
    return {
      smith: {
        x: axis('Re S'),
        y: axis('Im S'),
        smith: true,
        series: traceSeries(
            reflections,
            (values, {hertz, z0}) =>
                ({x: values.map(([real]) => real), y: values.map((one) => one[1]), hertz, z0})),
        empty: `Choose a reflection, such as ${response.name(0, 0)}`,
        describe({name, x, y, hertz, z0}, k) {
          const scale = z0 / ((1 - x[k]) ** 2 + y[k] ** 2);
          const ohms = formatComplex(scale * (1 - x[k] ** 2 - y[k] ** 2), scale * 2 * y[k]);
          return `${name} at ${formatHertz(hertz[k])}\n${formatComplex(x[k], y[k])}\nimpedance ${ohms} Ω`;
        },
      },
      delay: {
        ...againstFrequency,
        x: {...againstFrequency.x, range: range ?? band},
        y: {
          title: 'Group delay',
          scale: linearScale,
          format: secondsTick,
          range: delayRange(delays, range ?? response.band)
        },
        series: delays,
        empty: 'Group delay needs an entry that has every sample',
        describe: ({name, x, y}, k) => `${name} at ${formatHertz(x[k])}: ${formatPrefixed(y[k], 's', 4)}`,
      },
    };
  },
};

const timeView = {
  title: 'Step response and TDR',
  applies: (response) => response.parameter === 'S' && response.packed.whole &&
      suitsTimeDomain(withinRange({hertz: response.hertz}, response.band).hertz),
  plots({response, traces, timeRange, zoomTime}) {
    const steps = wholeOnly(traces).map((trace) => {
      const {hertz, data, model} = withinRange(trace, response.band);
      return {
        ...trace,
        data: data && new StepResponse(hertz, data),
        model: model && new StepResponse(hertz, model)
      };
    });
    const wholeEvent = () => {
      const all = steps.map(({data, model}) => model ?? data), edge = 1 / response.band[1];
      const settled = Math.max(10 * edge, ...all.map((step) => 1.4 * step.settlingTime()));
      const end = Math.min(settled, ...all.map((step) => step.period / 2));
      return [-Math.max(2 * edge, 0.03 * end), end];
    };
    const [from, to] = timeRange ?? wholeEvent();
    // Two points for each cycle of the highest frequency, so that no feature is stepped over.
    const count = Math.min(Math.max(300, Math.ceil(2 * (to - from) * response.band[1])), 2000);
    const x = Array.from({length: count}, (_, k) => from + (to - from) * k / (count - 1));
    const common = {
      x: {title: 'Time', scale: linearScale, format: secondsTick, range: [from, to]},
      onZoom: zoomTime,
      describe: ({name, y}, k) => `${name} at ${formatPrefixed(x[k], 's', 4)}: ${formatNumber(y[k], 4)}`,
    };
    return {
      step: {
        ...common,
        y: {title: 'Step response', scale: linearScale},
        series: traceSeries(transmissionsOf(steps), (step) => ({x, y: x.map((at) => step.at(at))})),
        empty: 'The step response needs an entry that has every sample',
      },
      tdr: {
        ...common,
        y: {title: 'Impedance (Ω)', scale: linearScale},
        series: traceSeries(
            reflectionsOf(steps),
            (step, {z0}) => ({x, y: x.map((at) => impedanceOfReflection(step.at(at), z0))})),
        empty: `Choose a reflection that has every sample, such as ${response.name(0, 0)}`,
      },
    };
  },
};

const impedanceView = {
  title: 'Impedance and Nyquist plot',
  applies: ({parameter, ports}) => parameter === 'Z' || (parameter === 'Y' && ports === 1),
  plots({response, traces, range, againstFrequency}) {
    const inverted = (trace) =>
        ({...trace, name: 'Z11', data: trace.data?.map(reciprocalOf), model: trace.model?.map(reciprocalOf)});
    const impedances = response.parameter === 'Z' ? traces : traces.map(inverted), y = magnitudeAxis('Z');
    const x = frequencyAxis(response.hertz, true, range?.[0] > 0 ? range : null);
    return {
      impedance: {...againstFrequency, x, y, series: magnitudeSeries(impedances, y)},
      nyquist: {
        x: {title: 'Re Z (Ω)', scale: linearScale},
        y: {title: '−Im Z (Ω)', scale: linearScale},
        equalScales: true,
        series: traceSeries(
            impedances.map((trace) => withinRange(trace, range ?? response.band)),
            (values, {hertz}) => ({x: values.map(([real]) => real), y: values.map((one) => -one[1]), hertz})),
        describe: (series, k) => `${series.name} at ${formatHertz(series.hertz[k])}: ${
            formatComplex(series.x[k], -series.y[k])} Ω`,
      },
    };
  },
};

const responseViews = [magnitudeView, smithView, timeView, impedanceView];
