// One cell: its configuration, handovers, load, latencies, interference, neighbours and failed attempts.

async function cellView(context) {
  const { route, range, source } = context;
  if (!isEcgi(route.cell)) return searchView({ ...context, route: { q: route.cell ?? route.q } });
  const detail = await source.cell(route.cell, range);
  if (!detail) return detailLeftOutCard(route.cell);

  const pointsWhere = end => detail.relations.filter(relation => relation[end] === detail.cell)
    .flatMap(relation => range.points(relation.handovers, 'handovers'));
  const outgoing = pointsWhere('source'), incoming = pointsWhere('target'), load = range.points(detail.load, 'load');
  const histogram = series => histogramOf(range.points(series, 'latency'));
  const phases = [
    { name: 'Preparation', colour: 'series-0', histogram: histogram(detail.prepare_latency) },
    { name: 'Execution', colour: 'series-1', histogram: histogram(detail.execute_latency) },
  ];
  const findings = findingsIn(detail.findings, range), indicator = indicatorOf(route);
  const over = { range };
  return [
    cellHead(detail),
    cellTiles(detail, range, { outgoing, incoming, load, phases }),
    findings.length > 0 && findingsCard('cell-findings', findings, { range, pageLength: 4 }),
    weeksCards(detail, range),
    cellSuccessCard(over, outgoing, incoming),
    loadCard(over, load),
    latencyCard(phases),
    await prbOverTimeCard(detail, indicator, context, { tools: indicatorChoices(indicator) }),
    cellOverlapCard(detail, range),
    neighboursCard(detail, range),
    failuresCard(detail, range),
  ];
}

const detailLeftOutCard = cell => card({ id: 'left-out', title: nameOf(cell), about: cellNames.has(cell) && cell },
  emptyState('This report has no details of this cell', 'It was never seen, or was left out to keep the file small.'));

function cellHead({ cell, enb, configuration: known }) {
  const pair = (down, up) => down == null ? null : up == null || up === down ? String(down) : `${down} / ${up}`;
  const lines = [
    ['ECGI', cell], ['eNB', enbLink(enb)], ['State', known.state], ['PCI', known.pci],
    ['EARFCN (DL / UL)', pair(known.earfcn, known.ul_earfcn)], ['Duplex', known.duplex?.toUpperCase()],
    ['Bandwidth', known.dl_prbs && `${pair(known.dl_prbs, known.ul_prbs)} PRBs`], ['TAC', known.tac],
    ['PLMNs', known.broadcast_plmns],
    ['Position', known.latitude == null ? null : `${known.latitude.toFixed(4)}°, ${known.longitude.toFixed(4)}°`],
    ['Site', known.site], ['Region', known.region], ['Vendor', known.vendor],
    ['Last change', known.changed && timeText(known.changed)],
  ];
  return el('section', { id: 'configuration', class: 'card span-12 cell-head' },
    el('h1', {}, nameOf(cell)),
    facts(lines.filter(([, value]) => value != null)),
    known.changed == null && note('No X2 Setup or configuration update of this cell was seen.'));
}

function cellTiles(detail, range, { outgoing, incoming, load, phases }) {
  const success = (id, label, sum) =>
    tile(id, label, percentText(successRate(sum)), `of ${counted(sum.attempts, 'attempt')}`);
  const latency = ({ name, histogram }) => tile(`tile-${name.toLowerCase()}`, `${name}, median`,
    histogram.length ? `≤ ${latencyText(percentileOf(histogram, 50))}` : NO_VALUE,
    histogram.length ? `95 % within ${latencyText(percentileOf(histogram, 95))}` : 'no samples');
  const usage = range.total(load, 'load'), endc = range.sum(detail.endc, 'endc');
  const overload = flaggedShare(range.total(interferencePoints(detail, 'ul_overload_high', range), 'interference'));
  return tiles(
    success('tile-outgoing', 'Outgoing success', range.total(outgoing, 'handovers')),
    success('tile-incoming', 'Incoming success', range.total(incoming, 'handovers')),
    endc.attempts > 0 && success('tile-endc', 'EN-DC success', endc),
    phases.map(latency),
    tile('tile-load', 'Downlink PRB usage', percentText(meanUsage(usage, 'dl')),
      usage.ul_reports ? `uplink ${percentText(meanUsage(usage, 'ul'))}` : 'no report'),
    tile('tile-overload', 'High uplink overload', percentText(overload),
      overload == null ? 'no report' : 'of PRBs and time'));
}

const meanUsage = (counts, way) => ratio(counts[`${way}_prb_sum`] / 100, counts[`${way}_reports`]);

function cellSuccessCard(over, outgoing, incoming) {
  const ways = [outgoing, incoming].map(points => groupBy(points, point => point.time));
  const rate = way => ({ time }) => successRate(over.range.total(way.get(time) ?? [], 'handovers'));
  const points = over.range.status.steps.filter(time => over.range.holds(time)).map(time => ({ time }));
  return timeCard({ id: 'cell-success', title: 'Handover success', span: 4 }, {
    ...over, points, axis: 'Rate (%)',
    lines: [
      { name: 'Outgoing', colour: 'series-0', value: rate(ways[0]) },
      { name: 'Incoming', colour: 'series-1', value: rate(ways[1]), dashed: true },
    ],
  }, !outgoing.length && !incoming.length && emptyState('No handover attempt in this range'));
}

function loadCard(over, points) {
  const lines = [['dl', 'Downlink', 'series-0'], ['ul', 'Uplink', 'series-1']].flatMap(([way, name, shade]) => [
    { name, colour: shade, value: point => meanUsage(point, way) },
    {
      name: `${name} peak`, colour: shade, dashed: true,
      value: point => point[`${way}_reports`] ? point[`${way}_prb_max`] / 100 : null,
    },
  ]);
  return timeCard(
    { id: 'load', title: 'Load', span: 4 }, { ...over, points, lines, axis: 'PRB usage (%)', fromZero: true },
    !points.length && emptyState('No load report in this range', 'No neighbour asked for RESOURCE STATUS UPDATEs.'));
}

function latencyCard(phases) {
  const records = phases.flatMap(({ name, histogram }) =>
    histogram.map(([bucket_us, attempts]) => ({ phase: name.toLowerCase(), bucket_us, attempts })));
  const csv = records.length > 0 && (() => records);
  return card({ id: 'latency', title: 'Latency', about: 'Outgoing', span: 4, csv },
    records.length ? latencyChart(phases) : emptyState('No acknowledged attempt in this range'));
}
