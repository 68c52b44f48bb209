// A table that sorts and pages. Its order outlives the refreshes of a live page.

const tableStates = new Map();

/**
 * A column has a `title`, a `value` by which it sorts, and perhaps `show` for what is seen, `numeric` and `wide`.
 * Until the user chooses a column, rows keep the order in which they are given.
 */
function dataTable(id, columns, rows, pageLength = 10) {
  if (!tableStates.has(id)) tableStates.set(id, { column: -1, falling: false, page: 0 });
  const state = tableStates.get(id), holder = el('div', { class: 'table' });
  const classOf = column => column.numeric ? 'numeric' : column.wide && 'wide';

  function change(changes) {
    Object.assign(state, changes);
    draw();
  }

  function heading(column, index) {
    const chosen = state.column === index;
    const sort = () => change({ column: index, falling: chosen ? !state.falling : Boolean(column.numeric), page: 0 });
    const order = chosen && (state.falling ? 'descending' : 'ascending');
    return el('th', { scope: 'col', class: classOf(column), 'aria-sort': order }, button(column.title, sort));
  }

  function draw() {
    state.page = Math.max(0, Math.min(state.page, Math.ceil(rows.length / pageLength) - 1));
    const shown = sortedRows(rows, columns[state.column], state.falling)
      .slice(state.page * pageLength, (state.page + 1) * pageLength);
    const line = row => el('tr', {}, columns.map(column =>
      el('td', { class: classOf(column) }, (column.show ?? column.value)(row) ?? NO_VALUE)));
    refill(holder,
      el('div', { class: 'scroll' },
        el('table', {}, el('thead', {}, el('tr', {}, columns.map(heading))), el('tbody', {}, shown.map(line)))),
      pager(state.page, pageLength, rows.length, page => change({ page })));
  }

  draw();
  return holder;
}

const TEXT_ORDER = new Intl.Collator('en', { numeric: true });

/** Rows without a value come last in either direction. */
function sortedRows(rows, column, falling) {
  if (!column) return rows;
  const order = (a, b) => (typeof a === 'string' ? TEXT_ORDER.compare(a, b) : a - b) * (falling ? -1 : 1);
  return rows.map(row => [column.value(row), row])
    .sort(([a], [b]) => a == null || b == null ? (a == null) - (b == null) : order(a, b)).map(([, row]) => row);
}

const cellColumn = (title, cellOf) =>
  ({ title, value: row => nameOf(cellOf(row)), show: row => cellLink(cellOf(row)) });

const countColumn = (title, value) => ({ title, value, numeric: true, show: row => countText(value(row)) });

const shareColumn = (title, value) => ({ title, value, numeric: true, show: row => percentText(value(row)) });

/** A success rate, with a dot in the colour that it has on the map. */
const successColumn = (title, countsOf) => ({
  title, numeric: true, value: row => successRate(countsOf(row)),
  show(row) {
    const counts = countsOf(row), shade = successClass(counts);
    const dot = shade ? swatch(shade.colour, 'dot') : swatch('muted', 'ring');
    dot.title = shade?.label ?? 'too few attempts';
    return counts.attempts ? [percentText(successRate(counts)), dot] : null;
  },
});
