// Reads the study and shows the page that the address names: #case=<id>, #page=<name>, or else the cases.

const study = JSON.parse(byId('study-data').textContent);
const records = (columns, rows) =>
    rows.map((values) => Object.fromEntries(columns.map((name, k) => [name, values[k]])));
study.cases = records(study.columns, study.cases).map((one, rank) => Object.assign(one, {rank}));
study.byId = new Map(study.cases.map((one) => [one.id, one]));
for (const [name, {columns, rows, count}] of Object.entries(study.answers)) {
  if (columns) study.answers[name] = Object.assign(records(columns, rows), {count});
}
for (const outlier of study.answers.outliers) {
  outlier.one = study.byId.get(outlier.case);
  (outlier.one.outliers ??= []).push(outlier);
}
study.hasChoices = study.variables.some(({kind}) => kind === 'setting');
// A swept order is not the order that a case reached, nor a device parameter of that name.
for (const variable of study.variables) {
  if (variable.kind === 'setting') variable.name = `fit.${variable.name}`;
}

const studyView = new StudyView(study), caseView = new CaseView(study);
const pages = {
  cases: {title: 'Cases'},
  sweeps: {title: 'Settings and bands', view: new SweepView(study)},
  groups: {title: 'Groups and outliers', view: new GroupView(study)},
  parametric: {title: 'Model over parameters', view: new ParametricView(study)},
};
const pageNames = Object.keys(pages).filter((name) => pages[name].view?.applies ?? true);
let studyScroll = 0, studyAddress = '#';

function showPage(address) {
  const shown = pageNames.includes(address.get('page')) ? address.get('page') : 'cases';
  for (const name of Object.keys(pages)) byId(`page-${name}`).hidden = name !== shown;
  byId('pages').hidden = pageNames.length === 1;
  byId('pages').replaceChildren(...pageNames.map(
      (name) => element(
          'a', {href: `#page=${name}`, ariaCurrent: name === shown ? 'page' : null}, pages[name].title)));
  byId('to-study').href = studyAddress = location.hash || '#';
  pages[shown].view?.show(address);
}

function route() {
  const address = new URLSearchParams(location.hash.slice(1)), one = study.byId.get(address.get('case'));
  const fromStudy = !byId('study').hidden;
  if (fromStudy) studyScroll = scrollY;
  byId('tooltip').hidden = true;
  byId('study').hidden = Boolean(one);
  byId('case').hidden = !one;
  document.title = `${one?.id ?? study.name} · phstudy`;
  one ? caseView.show(one, studyView.table.cases) : showPage(address);
  if (!one || fromStudy) scrollTo(0, one ? 0 : studyScroll);
}

route();
addEventListener('hashchange', route);
addEventListener('DOMContentLoaded', route);
addEventListener('keydown', (event) => {
  if (byId('case').hidden || event.target.matches('input[type=text], select')) return;
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === 'ArrowLeft') byId('case-back').click();
  if (event.key === 'ArrowRight') byId('case-on').click();
  if (event.key === 'Escape') location.hash = studyAddress;
});
