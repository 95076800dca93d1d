// Reads the study and shows the page that the address names: #case=<id>, or else the study.

const study = JSON.parse(byId('study-data').textContent);
study.cases = study.cases.map((values, rank) => {
  const one = {rank};
  study.columns.forEach((name, k) => one[name] = values[k]);
  return one;
});
// A swept order is not the order that a case reached, nor a device parameter of that name.
for (const variable of study.variables) {
  if (variable.kind === 'setting') variable.name = `fit.${variable.name}`;
}

const studyView = new StudyView(study), caseView = new CaseView(study);
let studyScroll = 0;

function route() {
  const id = new URLSearchParams(location.hash.slice(1)).get('case');
  const one = id === null ? undefined : study.cases.find((candidate) => candidate.id === id);
  const fromStudy = !byId('study').hidden;
  if (fromStudy) studyScroll = scrollY;
  byId('tooltip').hidden = true;
  byId('study').hidden = Boolean(one);
  byId('case').hidden = !one;
  document.title = `${one?.id ?? study.name} · phstudy`;
  if (one) caseView.show(one, studyView.table.cases);
  if (!one || fromStudy) scrollTo(0, one ? 0 : studyScroll);
}

route();
addEventListener('hashchange', route);
addEventListener('DOMContentLoaded', route);
addEventListener('keydown', (event) => {
  if (byId('case').hidden || event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === 'ArrowLeft') byId('case-back').click();
  if (event.key === 'ArrowRight') byId('case-on').click();
  if (event.key === 'Escape') location.hash = '';
});
