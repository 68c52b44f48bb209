// Time × PRB for one cell, beside the neighbours that may be the cause.

const INDICATORS = new Map([
  ['ul_overload_high', { name: 'Uplink overload, high', meaning: 'the cell suffers high uplink interference' }],
  ['ul_overload_medium', { name: 'Uplink overload, medium', meaning: 'the cell suffers medium uplink interference' }],
  ['ul_hii', { name: 'Uplink HII', meaning: 'the cell warns a neighbour that it schedules cell-edge users' }],
  ['dl_rntp', { name: 'Downlink RNTP', meaning: 'the cell may send above its power threshold' }],
]);

const indicatorOf = route => INDICATORS.has(route.indicator) ? route.indicator : 'ul_overload_high';

const indicatorChoices = chosen =>
  choices('Indicator', 'indicator', chosen, [...INDICATORS].map(([value, { name }]) => [value, name]));

/** A cell's points of an indicator. An HII is the one sent to `target` if there is one, else all of them pooled. */
function interferencePoints(detail, indicator, range, target) {
  const all = detail.interference.filter(entry => entry.indicator === indicator);
  const addressed = all.filter(entry => target && entry.target === target);
  return range.points((addressed.length ? addressed : all).flatMap(entry => entry.series), 'interference');
}

/** The suspects of an overloaded cell. Where there are none, its busiest neighbours, for comparison. */
function companionsOf(detail, indicator, range) {
  const overload = indicator.startsWith('ul_overload');
  const named = findingsIn(detail.findings, range)
    .filter(finding => finding.kind === 'uplink_interference' && finding.cell === detail.cell)
    .flatMap(finding => [finding.other_cell, ...(evidenceOf(finding).suspects ?? []).map(suspect => suspect.cell)]);
  const suspects = overload ? [...new Set([...named, ...detail.suspects])].filter(Boolean) : [];
  const cells = suspects.length
    ? suspects
    : neighboursOf(detail, range).sort((a, b) => b.attempts - a.attempts).map(row => row.cell).filter(Boolean);
  return { cells: cells.slice(0, 3), suspected: suspects.length > 0, indicator: overload ? 'ul_hii' : indicator };
}

async function prbOverTimeCard(detail, indicator, { range, source }, { target, tools } = {}) {
  const companions = companionsOf(detail, indicator, range);
  const own = interferencePoints(detail, indicator, range, target);
  const others = await Promise.all(companions.cells.map(cell => source.cell(cell, range)));
  const panels = [
    { cell: detail.cell, indicator, points: own, role: target ? `to ${nameOf(target)}` : 'this cell' },
    ...companions.cells.map((cell, i) => {
      const points = others[i] ? interferencePoints(others[i], companions.indicator, range, detail.cell) : [];
      const overlap = points.length ? overlapOf(prbShares(own), prbShares(points)) : null;
      const role = companions.suspected ? `suspect, overlap ${percentText(overlap)}` : 'neighbour';
      return { cell, indicator: companions.indicator, points, role: others[i] ? role : 'left out of this report' };
    }),
  ].map(panel => ({
    ...panel,
    shares: new Map([...groupBy(panel.points, point => point.time)].map(([time, points]) => [time, prbShares(points)])),
  }));

  const prbs = Math.max(0, ...panels.flatMap(panel => [...panel.shares.values()].map(shares => shares.length)));
  const csv = () => panels.flatMap(panel => [...panel.shares].map(([time, shares]) =>
    ({ ...csvCell('', panel.cell), indicator: panel.indicator, time: isoText(time), ...prbRecord(shares, prbs) })));
  const about = `${nameOf(detail.cell)} beside its ${companions.suspected ? 'suspected' : 'busiest'} neighbours`;
  return card({ id: 'prb-over-time', title: 'Time × PRB', about, tools, csv: prbs > 0 && csv }, prbs
    ? [el('div', { class: 'panels' }, panels.map(panel => prbPanel(panel, prbs, range))), heatLegend()]
    : emptyState('No report of this indicator in this range', 'That means unknown, not clear.'));
}

const prbRecord = (shares, prbs) =>
  Object.fromEntries(Array.from({ length: prbs }, (_, prb) => [`prb_${prb}`, shares[prb]]));

function prbPanel({ cell, indicator, shares, role }, prbs, range) {
  const { slots } = range, { name } = INDICATORS.get(indicator);
  return el('figure', {},
    el('figcaption', {}, cellLink(cell), el('span', { class: 'muted' }, `${name} · ${role}`)),
    heatMap({
      label: `${name} of ${nameOf(cell)} by time and PRB`, height: 250,
      grid: { left: 44, right: 14, top: 6, bottom: 42 },
      xAxis: timeAxis(slots), yAxis: prbAxis(prbs, 30),
      strips: slots.map(time => shares.get(time) ?? []), prbAlong: 'y',
      describe: slot => `${nameOf(cell)}, ${timeText(slots[slot])}`,
    }));
}
