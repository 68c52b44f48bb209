// Building blocks. Nothing on the page is ever parsed as HTML, so a name from the inventory is always just text.

function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === 'style') Object.assign(element.style, value);
    else if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter(child => child != null && child !== false));
  return element;
}

const button = (label, onclick, attributes = {}) => el('button', { type: 'button', onclick, ...attributes }, label);

/** `span` is in twelfths of the page's width, and `csv` gives the records to export. */
function card({ id, title, about, span = 12, csv, tools }, ...body) {
  return el('section', { id, class: `card span-${span}`, 'aria-labelledby': `${id}-title` },
    el('div', { class: 'card-head' },
      el('h2', { id: `${id}-title` }, title),
      el('span', { class: 'about' }, about),
      tools,
      csv && button('CSV', () => saveCsv(id, csv()), { 'aria-label': `Export ${title} as CSV`, class: 'quiet' })),
    body);
}

const tile = (id, label, value, detail) => el('div', { id, class: 'tile' },
  el('span', { class: 'label' }, label), el('strong', {}, value), el('span', { class: 'detail' }, detail));

const tiles = (...all) => el('div', { class: 'tiles span-12' }, all);

const emptyState = (headline, detail) =>
  el('div', { class: 'empty' }, el('strong', {}, headline), detail && el('span', {}, detail));

const note = (...text) => el('p', { class: 'note' }, text);

/** `level` is good, minor, major or critical. Each has a sign of its own, so colour is never the only cue. */
const badge = (level, text) => el('span', { class: `badge ${level}` }, text);

const facts = pairs => el('dl', { class: 'facts' },
  pairs.map(([name, value]) => el('div', {}, el('dt', {}, name), el('dd', {}, value))));

/** Links of which one is chosen: [setting's value, label] pairs. */
const choices = (label, setting, chosen, options) => el('div', { class: 'choices', role: 'group', 'aria-label': label },
  options.map(([value, text]) =>
    el('a', { href: hrefWith({ [setting]: value, page: null }), 'aria-current': value === chosen && 'true' }, text)));

function pager(page, pageLength, count, turnTo) {
  if (count <= pageLength) return null;
  const last = Math.min(count, (page + 1) * pageLength);
  const turn = (label, to, possible) => button(label, () => possible && turnTo(to), { 'aria-disabled': !possible });
  return el('div', { class: 'pager' },
    el('span', {}, `${countText(page * pageLength + 1)}–${countText(last)} of ${countText(count)}`),
    turn('Previous', page - 1, page > 0), turn('Next', page + 1, last < count));
}

/** Replaces an element's content, and gives the keyboard's focus to what now stands where it was. */
function refill(parent, ...children) {
  const focusable = () => [...parent.querySelectorAll('a, button, select, input, summary, [tabindex]')];
  const place = focusable().indexOf(document.activeElement);
  const pagerFocus = document.activeElement?.closest('.pager') && focusable().length - place;
  parent.replaceChildren(...children.flat(Infinity).filter(Boolean));
  if (place < 0) return;
  // A last page has fewer links before its pager, so that is found from the end.
  (focusable().at(pagerFocus ? -pagerFocus : place) ?? parent).focus({ preventScroll: true });
}
