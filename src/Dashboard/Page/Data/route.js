// What is shown stands in the address after the #, so that any state can be shared as a link.

const RANGE_KEYS = ['from', 'to', 'last'];

function currentRoute() {
  const [view, query] = location.hash.replace(/^#\/?/, '').split('?');
  return { ...Object.fromEntries(new URLSearchParams(query)), view: view || 'overview' };
}

function hrefOf({ view, ...settings }) {
  const query = new URLSearchParams(Object.entries(settings).filter(([, value]) => value != null && value !== ''));
  return `#/${view}${query.toString() && '?' + query}`;
}

/** A link to another view, which keeps the time range and zone. */
function hrefTo(view, settings = {}) {
  const route = currentRoute();
  const kept = Object.fromEntries([...RANGE_KEYS, 'zone'].map(key => [key, route[key]]));
  return hrefOf({ view, ...settings, ...kept });
}

/** A link to this view with some settings changed. */
const hrefWith = settings => hrefOf({ ...currentRoute(), ...settings });

const cellLink = cell => cell
  ? el('a', { href: hrefTo('cell', { cell }), title: cellNames.has(cell) ? `${nameOf(cell)} (${cell})` : cell,
    class: 'name' }, nameOf(cell))
  : el('span', { class: 'muted' }, 'unknown');

const enbLink = enb => el('a', { href: hrefTo('cell', { q: enb }), class: 'name' }, enb);
