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
const formatPercent = (share) => Number.isFinite(share) ? `${formatNumber(100 * share)} %` : '–';
const formatCount = (value) => value.toLocaleString('en-US');
const formatValue = (value) => typeof value === 'number' ? formatNumber(value, 5) : value ?? '–';

/** With an SI prefix, such as "2.5 GHz". */
function formatPrefixed(value, unit, digits) {
  if (!Number.isFinite(value)) return '–';
  const rounded = Number(value.toPrecision(digits));
  const power = rounded === 0 ? 0 : Math.floor(Math.log10(Math.abs(rounded)) / 3 + 1e-12);
  const prefix = ['f', 'p', 'n', 'µ', 'm', '', 'k', 'M', 'G', 'T', 'P'][power + 5];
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

const fillOptions = (select, names) =>
    select.replaceChildren(...names.map((name) => element('option', {}, name)));

/** A button that is filled with `colour` while it has one. */
function chip(label, colour, onclick) {
  const button = element('button', {onclick}, label);
  button.setAttribute('aria-pressed', Boolean(colour));
  if (colour) button.style.setProperty('--line', `var(--${colour})`);
  return button;
}

/** Fills a legend from [label, colour] pairs. */
function showLegend(container, items) {
  container.replaceChildren(...items.map(([label, colour]) => {
    const item = element('span', {}, label);
    item.style.setProperty('--line', `var(--${colour})`);
    return item;
  }));
}

/** Columns from `firstNumber` on are set to the right. */
function plainTable(titles, rows, firstNumber = 1) {
  const row = (tag, cells) => element(
      'tr', {}, ...cells.map((cell, k) => element(tag, {className: k >= firstNumber ? 'number' : ''}, cell)));
  const table = element('table', {}, row('th', titles), ...rows.map((cells) => row('td', cells)));
  return element('div', {className: 'scroll'}, table);
}

/** " (the first 200 of 1,234)", or nothing if all are shown. */
const firstOf = (shown, count) =>
    shown < count ? ` (the first ${formatCount(shown)} of ${formatCount(count)})` : '';

/** Beside the pointer. Empty text hides it. */
function showTooltip(event, text) {
  const tooltip = Object.assign(byId('tooltip'), {hidden: !text, textContent: text});
  tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
  tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 4)}px`;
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
