// What surrounds every view: the feed's state, warnings, what was left out, and the token's form.

const byId = id => document.getElementById(id);

function showStatus(status, live) {
  const { level, word, reasons } = feedVerdict(status, live);
  refill(byId('title'), el('b', {}, live ? 'Live' : 'Report'), status.title,
    el('span', { class: 'muted' }, `${durationText(status.window_ms)} windows`));
  refill(byId('feed-state'), badge(level, `Feed: ${word}`));
  showAlert(reasons.length > 0 && el('div', { class: `alert ${level}` }, reasons.map(reason => el('p', {}, reason))));
  refill(document.querySelector('footer'),
    status.left_out.length > 0
      && el('div', { id: 'bounds' }, el('b', {}, 'Left out'), status.left_out.map(text => note(text))),
    note('X2 shows handovers between eNBs only: those over S1 or within one eNB are not counted. ',
      'Charts by Apache ECharts, under the Apache License 2.0.'));
  if (byId('feed-facts')) refill(byId('feed-facts'), feedFacts(status, live));
}

function showTrouble(error, live) {
  if (live) refill(byId('feed-state'), badge('critical', 'Service unreachable'));
  showAlert(el('div', { class: 'alert critical' },
    el('p', {}, live ? `What is shown may be old. ${error.message}` : error.message)));
}

// A screen reader speaks the alerts whenever they are replaced, so the same ones stay.
function showAlert(alert) {
  if (byId('alerts').textContent !== (alert ? alert.textContent : '')) refill(byId('alerts'), alert);
}

/** A refresh would close an open list under the user's hand. */
const pickerIsOpen = () => CSS.supports('selector(:open)') && document.querySelector('select:open') !== null;

function tokenForm(refused, ontoken) {
  const input = el('input', { type: 'password', required: true, pattern: '\\s*[!-~]+\\s*', 'aria-label': 'Token' });
  const onsubmit = event => {
    event.preventDefault();
    ontoken(input.value.trim());
  };
  return card({ id: 'token', title: 'This service needs its token' }, el('form', { class: 'empty', onsubmit },
    el('span', {}, refused ? 'That token was refused.' : 'It is kept in this tab only, and never goes into a link.'),
    el('div', {}, input, ' ', el('button', {}, 'Open'))));
}

// The clipboard is closed to pages that come over plain HTTP from another machine.
async function copyLink(control) {
  try {
    await navigator.clipboard.writeText(location.href);
    control.textContent = 'Copied';
    setTimeout(() => { control.textContent = 'Copy link'; }, 1500);
  } catch {
    prompt('The link to this view:', location.href);
  }
}
