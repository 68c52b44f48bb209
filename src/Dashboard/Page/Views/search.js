// Finding a cell by its name, its eNB or its ECGI.

const isEcgi = text => /^\d{3}-\d{2,3}-\d{1,9}$/.test(text ?? '') && Number(text.split('-')[2]) < 2 ** 28;

/** Whole identities and names come first; so do bare numbers, as an eNB's ID or an ECI. */
function matchingCells(cells, query) {
  const wanted = query.trim().toLowerCase();
  const isExact = ([cell, enb, name]) =>
    name?.toLowerCase() === wanted || [cell, enb].some(id => id === wanted || id.endsWith(`-${wanted}`));
  const isPart = entry => entry.some(text => text?.toLowerCase().includes(wanted));
  const exact = cells.filter(isExact);
  if (exact.length && isEcgi(wanted)) return exact;
  return [...exact, ...cells.filter(entry => isPart(entry) && !isExact(entry))];
}

async function searchView({ route, source }) {
  const answer = await source.get('cells'), query = route.q ?? '';
  const inOrder = [...answer.cells].sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1));
  const rows = matchingCells(inOrder, query);
  const link = (cell, text) => el('a', { href: hrefTo('cell', { cell }), class: 'name' }, text);
  const columns = [
    { title: 'ECGI', value: ([cell]) => cell, show: ([cell]) => link(cell, cell) },
    { title: 'eNB', value: ([, enb]) => enb, show: ([, enb]) => enbLink(enb) },
    { title: 'Name', wide: true, value: ([, , name]) => name, show: ([cell, , name]) => name && link(cell, name) },
  ];
  return card({
    id: 'cells', title: query ? `Cells that match “${query}”` : 'Cells',
    about: `${counted(rows.length, 'cell')}${query ? '' : '. Press / to search by name, eNB or ECGI'}`,
    csv: rows.length > 0 && (() => rows.map(([cell, enb, name]) => ({ cell, enb, name }))),
  },
  rows.length
    ? dataTable('cells', columns, rows, 20)
    : emptyState('No such cell', 'Try a part of its name, an eNB as 001-01-411, or an ECGI as 001-01-105217.'),
  answer.cells_left_out > 0 && note(`${counted(answer.cells_left_out, 'cell')} are left out of the search.`));
}

/** Typing lists the matches, and Enter opens the first. */
function setUpSearch(whenDrawn) {
  const input = el('input', {
    type: 'search', placeholder: 'Cell name, eNB or ECGI', 'aria-label': 'Search cells', autocomplete: 'off',
    oninput() {
      const { view, cell } = currentRoute(), href = hrefTo('cell', { q: input.value });
      if (view === 'cell' && !cell) location.replace(href);
      else location.hash = href;
    },
    async onkeydown(event) {
      if (event.key !== 'Enter') return;
      await whenDrawn();
      document.querySelector('#cells tbody a')?.click();
    },
  });
  document.getElementById('search').append(input);
  document.addEventListener('keydown', event => {
    if (event.key !== '/' || event.target.matches('input')) return;
    event.preventDefault();
    input.select();
    input.focus();
  });
}
