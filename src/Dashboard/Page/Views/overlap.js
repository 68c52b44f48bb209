// The downlink interference matrix: which neighbours on its own carrier the UEs of a cell hear nearly as well.

const MATRIX_ROWS = 20, MATRIX_COLUMNS = 48;

const EDGE_REMARK = 'Event-triggered reports sample the edge of a cell, not all its area.';

const overlapsIn = (entries, range) => entries
  .map(({ series, ...entry }) => ({ ...entry, ...range.sum(series, 'overlap') })).filter(entry => entry.samples > 0);

/** A neighbour that could not be resolved to a cell is only a PCI. */
const heardName = entry => entry.neighbour ? nameOf(entry.neighbour) : `PCI ${entry.pci}`;

const overlapRecord = entry => ({
  ...csvCell('', entry.cell), ...csvCell('neighbour_', entry.neighbour), neighbour_pci: entry.pci,
  samples: entry.samples, within_6db: entry.within_6db, stronger: entry.stronger,
});

const byOverlap = (a, b) => b.within_6db - a.within_6db || a.pci - b.pci;

async function overlapCard({ route, range, source }) {
  const answer = await source.get('overlap', range), entries = overlapsIn(answer.overlaps, range);
  const rows = [...groupBy(entries, entry => entry.cell)]
    .map(([cell, heard]) => ({ cell, heard, close: sumOf(heard, entry => entry.within_6db) }))
    .sort((a, b) => b.close - a.close || byIdentity(a, b));
  const head =
    { id: 'overlap', title: 'Cells × neighbours', about: 'Downlink: reports within 6 dB, on the own carrier' };
  const aside =
    overlapsIn(answer.not_counted, range).map(({ carrier, samples }) => note(`${counted(samples, 'report')} of `
    + `neighbours on ${carrier === 'other' ? 'other carriers' : 'an unknown carrier'} do not count as interference.`));
  if (!rows.length) {
    return card(head, emptyState('No UE reported a neighbour on its own carrier in this range',
      'That means unknown, not clear. The reports come from RLF indications and eNB traces.'), aside);
  }

  const page = Math.max(0, Math.min(parseInt(route.rows, 10) || 0, Math.ceil(rows.length / MATRIX_ROWS) - 1));
  return card({ ...head, csv: () => rows.flatMap(row => row.heard.sort(byOverlap).map(overlapRecord)) },
    overlapMatrix(rows.slice(page * MATRIX_ROWS, (page + 1) * MATRIX_ROWS),
      extentOf(entries.map(entry => entry.within_6db))[1], page, rows.length),
    note(EDGE_REMARK), aside, leftOutNote(answer.cells_left_out, 'cells', range, source));
}

/** The columns are the strongest neighbours of the rows in view, in the order in which those rows first hear them. */
function overlapMatrix(rows, most, page, count) {
  const keyOf = entry => entry.neighbour ?? `PCI ${entry.pci}`;
  const ranked = rows.flatMap(row => row.heard.sort(byOverlap).map((entry, place) => ({ entry, place })))
    .sort((a, b) => a.place - b.place).map(({ entry }) => keyOf(entry));
  const kept = new Set([...new Set(ranked)].slice(0, MATRIX_COLUMNS));
  const boxes =
    rows.flatMap((row, y) => row.heard.filter(entry => kept.has(keyOf(entry))).map(entry => ({ entry, y })));
  const columns = [...new Map(boxes.map(({ entry }) => [keyOf(entry), heardName(entry)]))];
  const placeOf = new Map(columns.map(([key], x) => [key, x])), shades = heatColours();
  const tooltip = ({ data: { entry } }) => tooltipOf(`${nameOf(entry.cell)} hears ${heardName(entry)}`, [
    ['Reports', countText(entry.samples)],
    ['Within 6 dB', `${countText(entry.within_6db)} (${percentText(entry.within_6db / entry.samples)})`],
    ['Stronger than the cell', countText(entry.stronger)],
  ]);
  const lines = { show: true, interval: 0, lineStyle: { color: colour('grid') } };
  const chart =
    chartBox('Reports within 6 dB, by cell and neighbour', (rows.length + 1) * HEAT_ROW_HEIGHT + 120, drawn => {
    drawn.setOption({
      ...chartBase('item', tooltip),
      grid: { left: 4, right: 50, top: HEAT_ROW_HEIGHT, bottom: 120, outerBoundsMode: 'none' },
      xAxis: axisOf('', 0, {
        type: 'category', data: columns.map(([key]) => key), splitLine: lines,
        axisLabel: {
          interval: 0, rotate: -60, hideOverlap: false, width: 120, overflow: 'truncate',
          formatter: key => columns[placeOf.get(key)][1],
        },
      }),
      yAxis: axisOf('', 0, {
        type: 'category', inverse: true, data: rows.map(row => row.cell), splitLine: lines, axisLabel: { show: false },
      }),
      visualMap: { show: false, min: 0, max: 1, dimension: 2, inRange: { color: shades } },
      series: {
        type: 'heatmap', progressive: 0,
        data: boxes.map(({ entry, y }) =>
          ({ entry, value: [placeOf.get(keyOf(entry)), y, Math.sqrt(entry.within_6db / Math.max(1, most))] })),
      },
    });
    drawn.on('click', ({ data }) => { location.hash = hrefTo('cell', { cell: data.entry.cell }); });
  });
  const labels = el('div', { class: 'heat-labels' },
    el('div', { class: 'heading' }, el('span', {}, 'Cell'), el('span', {}, 'Within 6 dB')),
    rows.map(row => el('a', { href: hrefTo('cell', { cell: row.cell }), title: nameOf(row.cell) },
      el('span', {}, nameOf(row.cell)), el('span', {}, countText(row.close)))));
  const hidden = sumOf(rows, row => row.heard.length) - boxes.length;
  return [
    el('div', { class: 'heat' }, labels, chart),
    el('div', { class: 'card-foot' },
      legend('Reports within 6 dB',
        el('span', { class: 'ramp' }, [0, 0.25, 1].map(stop => el('span', {}, countText(stop * most)))),
        'A blank box was not reported'),
      pager(page, MATRIX_ROWS, count, to => { location.hash = hrefWith({ rows: to || null }); })),
    hidden > 0 && note(`${counted(hidden, 'weaker pair')} found no column. The export and each cell's page have all.`),
  ];
}

function cellOverlapCard(detail, range) {
  const rows = overlapsIn(detail.overlaps, range).sort(byOverlap);
  const columns = [
    cellColumn('UEs of', row => row.cell),
    { title: 'Hear', value: heardName, show: row => row.neighbour ? cellLink(row.neighbour) : heardName(row) },
    { title: 'PCI', numeric: true, value: row => row.pci }, countColumn('Reports', row => row.samples),
    countColumn('Within 6 dB', row => row.within_6db), countColumn('Stronger', row => row.stronger),
  ];
  return rows.length > 0 && card({
    id: 'cell-overlap', title: 'Downlink overlap', about: `On its own carrier, both ways. ${EDGE_REMARK}`,
    csv: () => rows.map(overlapRecord),
  }, dataTable('cell-overlap', columns, rows, 6));
}
