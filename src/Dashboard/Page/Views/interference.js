// Cells × PRB for one indicator, the chosen cell over time, and beside them the downlink matrix.

const HEAT_ROWS = 20, HEAT_ROW_HEIGHT = 20;

async function interferenceView(context) {
  const { route, range, source } = context, indicator = indicatorOf(route);
  const answer = await source.get(`interference/${indicator}`, range);
  const rows = answer.rows.map(({ cell, target, series }) => {
    const points = range.points(series, 'interference');
    return { cell, target, points, share: flaggedShare(range.total(points, 'interference')) };
  }).sort((a, b) => (b.share ?? -1) - (a.share ?? -1) || byIdentity(a, b));

  const head = {
    id: 'cells-by-prb', title: 'Cells × PRB', about: `Flagged where ${INDICATORS.get(indicator).meaning}`,
    tools: indicatorChoices(indicator),
  };
  if (rows[0]?.share == null) {
    return [
      card(head, emptyState('No cell reported this indicator in this range',
        'That means unknown, not clear. It is sent in LOAD INFORMATION, which eNBs use only where ICIC is on.')),
      await overlapCard(context),
    ];
  }

  const chosen = isEcgi(route.cell) ? { cell: route.cell, target: route.target ?? null } : rows[0];
  const detail = await source.cell(chosen.cell, range);
  return [
    cellsByPrbCard(head, rows, chosen, answer, context),
    detail ? await prbOverTimeCard(detail, indicator, context, chosen) : detailLeftOutCard(chosen.cell),
    await overlapCard(context),
  ];
}

function cellsByPrbCard(head, rows, chosen, answer, { route, range, source }) {
  const page = Math.max(0, Math.min(parseInt(route.page, 10) || 0, Math.ceil(rows.length / HEAT_ROWS) - 1));
  const shown = rows.slice(page * HEAT_ROWS, (page + 1) * HEAT_ROWS);
  const prbs = extentOf(rows.flatMap(row => row.points.map(point => point.prbs)))[1];
  const labelOf = row => nameOf(row.cell) + (row.target ? ` → ${nameOf(row.target)}` : '');
  const choose = row => hrefWith({ cell: row.cell, target: row.target });
  const isChosen = row => row.cell === chosen.cell && row.target === chosen.target;
  const csv = () => rows.map(row => ({
    ...csvCell('', row.cell), ...csvCell('target_', row.target), flagged_share: row.share,
    ...prbRecord(prbShares(row.points), prbs),
  }));

  const labels = el('div', { class: 'heat-labels' },
    el('div', { class: 'heading' }, el('span', {}, 'Cell'), el('span', {}, 'Flagged')),
    shown.map(row => el('a', { href: choose(row), title: labelOf(row), 'aria-current': isChosen(row) && 'true' },
      el('span', {}, labelOf(row)), el('span', {}, row.share == null ? 'no report' : percentText(row.share)))));
  const map = heatMap({
    label: 'Share of the time flagged, by cell and PRB', height: (shown.length + 1) * HEAT_ROW_HEIGHT + 42,
    grid: { left: 4, right: 4, top: HEAT_ROW_HEIGHT, bottom: 42 },
    xAxis: prbAxis(prbs, 26),
    yAxis: {
      type: 'category', inverse: true, data: shown.map((_, y) => String(y)), z: 5, axisLabel: { show: false },
      axisLine: { show: false }, axisTick: { show: false },
      splitLine: { show: true, interval: 0, lineStyle: { color: colour('card'), width: 2 } },
    },
    strips: shown.map(row => prbShares(row.points)), prbAlong: 'x',
    describe: row => labelOf(shown[row]),
    onpick: row => { location.hash = choose(shown[row]); },
  });
  return card({ ...head, csv },
    el('div', { class: 'heat' }, labels, map),
    el('div', { class: 'card-foot' }, heatLegend(),
      pager(page, HEAT_ROWS, rows.length, to => { location.hash = hrefWith({ page: to || null }); })),
    leftOutNote(answer.reporting_left_out, 'reporting cells', range, source),
    answer.silent_left_out > 0 && note(`${counted(answer.silent_left_out, 'cell')} without a report are not listed.`));
}
