// A cell's weeks on one time axis, with its findings and changes of configuration, to show whether a change helped.

const WEEK_MS = 7 * 864e5;

function weeksCards(detail, shown) {
  const range = shown.along(detail.weeks_axis);
  const [outgoing, incoming] = [detail.weeks_outgoing, detail.weeks_incoming].map(series =>
    new Map(range.points(series, 'handovers').map(point => [point.time, point])));
  const points = range.slots.filter(time => outgoing.has(time) || incoming.has(time)).map(time =>
    ({ time, ...range.total([outgoing.get(time), incoming.get(time)].filter(Boolean), 'handovers') }));
  const changes = [...groupBy(detail.changes, change => change.time)].sort(([a], [b]) => a - b)
    .map(([time, parts]) => ({ time, text: parts.map(changeText).join('; '), colour: 'text' }));

  // Within a day, the other cards show the same.
  if (!points.length || (!changes.length && range.axis.at(-1)[1] - range.slots[0] <= DAY_MS)) return null;

  const rate = way => ({ time }) => way.has(time) ? successRate(way.get(time)) : null;
  const marked = {
    range, points, marks: changes,
    spans: detail.findings.map(finding => ({
      from: sinceOfFinding(finding), to: finding.closed ?? Infinity, text: sentenceCase(finding.kind),
      colour: 'critical',
    })),
  };
  const success = timeChart({
    ...marked, axis: 'Rate (%)', label: 'Handover success over the weeks', height: 200,
    lines: [
      { name: 'Outgoing', colour: 'series-0', value: rate(outgoing) },
      { name: 'Incoming', colour: 'series-2', value: rate(incoming), dashed: true },
    ],
  });
  const volume = timeChart({
    ...marked, axis: 'Attempts', label: 'Attempts over the weeks', height: 140,
    bars: [
      { name: 'Completed', colour: 'series-0', value: point => point.completed },
      { name: 'Failed', colour: 'series-1', value: failedOf },
    ],
  });
  return card({ id: 'weeks', title: 'Over the weeks', about: 'Up to the end of the range', csv: success.csv },
    success.body, volume.body,
    legend([el('i', { class: 'swatch finding' }), 'A finding was open'], [swatch('text', 'stroke'), 'A change']),
    changes.length > 0 && changesTable(changes, points, range));
}

function changeText({ setting, from, to }) {
  if (setting === 'neighbour') return `neighbour ${nameOf(to ?? from)} ${to ? 'added' : 'removed'}`;
  return `${wordsOf(setting)} ${from} → ${to}`;
}

/** Each change with the whole steps on either side of it: a week at most, and no further than the next change. */
function changesTable(changes, points, range) {
  const rows = changes.map((change, i) => {
    const [start, end] = range.axis[range.slotOf(change.time)];
    const sum = (from, to) => range.total(
      points.filter(({ time }) => time >= from && range.axis[range.slotOf(time)][1] <= to), 'handovers');
    return {
      ...change,
      before: sum(Math.max(start - WEEK_MS, changes[i - 1]?.time ?? 0), start),
      after: sum(change.time === start ? start : end, Math.min(end + WEEK_MS, changes[i + 1]?.time ?? Infinity)),
    };
  }).reverse();
  const columns = [
    { title: 'Changed', value: row => row.time, show: row => timeText(floorTo(row.time, 1000)) },
    { title: 'What', wide: true, value: row => row.text },
    countColumn('Attempts before', row => row.before.attempts), successColumn('Success before', row => row.before),
    countColumn('Attempts after', row => row.after.attempts), successColumn('Success after', row => row.after),
  ];
  return dataTable('cell-changes', columns, rows, 5);
}
