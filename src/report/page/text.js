// Numbers as text, and elements. Users' text only ever enters the page as text nodes.
'use strict';

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function formatNumber(value, digits = 3) {
  if (!Number.isFinite(value)) return '–';
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e6) return String(value);
  const rounded = Number(value.toPrecision(digits));
  return size >= 0.01 && size < 1e5 ? String(rounded) : rounded.toExponential().replace('e+', 'e');
}

const formatError = (value) => Number.isFinite(value) ? value.toExponential(2).replace('e+', 'e') : '–';
const formatCount = (value) => value.toLocaleString('en-US');
const formatValue = (value) => typeof value === 'number' ? formatNumber(value, 5) : value ?? '–';

/** With an SI prefix, such as "2.5 GHz". */
function formatPrefixed(value, unit, digits) {
  if (!Number.isFinite(value)) return '–';
  const rounded = Number(value.toPrecision(digits));
  const power = rounded === 0 ? 0 : Math.floor(Math.log10(Math.abs(rounded)) / 3 + 1e-12);
  const prefix = ['n', 'µ', 'm', '', 'k', 'M', 'G', 'T', 'P'][power + 3];
  if (prefix === undefined) return `${formatNumber(rounded, digits)} ${unit}`;
  return `${Number((rounded / 1000 ** power).toPrecision(digits))} ${prefix}${unit}`;
}

function formatSeconds(seconds) {
  if (seconds >= 7200) return `${formatNumber(seconds / 3600)} h`;
  return seconds >= 120 ? `${formatNumber(seconds / 60)} min` : formatPrefixed(seconds, 's', 3);
}

const unitOf = (parameter) => ({S: '', Z: 'Ω', Y: 'S'})[parameter];
const withUnit = (title, unit) => unit ? `${title} (${unit})` : title;
const badge = (status) => element('span', {className: `badge ${status}`}, status);

/** Fills a row of tiles from [label, value, class] triples. */
function showTotals(container, totals) {
  container.replaceChildren(...totals.map(
      ([label, value, className = '']) => element('div', {className}, element('b', {}, value), label)));
}

const compareText = new Intl.Collator('en', {numeric: true}).compare;

/** Numbers before text. */
function compareValues(a, b) {
  if (typeof a === 'number') return typeof b === 'number' ? a - b : -1;
  return typeof b === 'number' ? 1 : compareText(a, b);
}

/** Of sorted values, interpolated. */
function quantile(sorted, share) {
  const place = share * (sorted.length - 1), below = Math.floor(place);
  return sorted[below] + (sorted[Math.ceil(place)] - sorted[below]) * (place - below);
}
