// A range against the same hours a day or a week before: what got worse, what is new, what has gone silent.

const CHANGE_KINDS = [
  ['worse', 'Got worse', 'Surely more failures than its own rate before would give', 'Nothing got surely worse'],
  ['silent', 'Gone silent', 'Had handovers before, and none now', 'Nothing has gone silent'],
  ['new', 'New', 'Has handovers now, and had none before', 'Nothing is new'],
  ['better', 'Got better', 'Surely fewer failures', 'Nothing got surely better'],
];

async function changesView({ route, range, source }) {
  const against = route.against === 'week' ? 'week' : 'day', answer = await source.get(`changes/${against}`, range);
  const [then, now] = answer.periods, [totals] = answer.totals;
  const head = {
    id: 'comparison', title: `Against the ${against} before`,
    tools: choices('Compare with', 'against', against, [['day', 'The day before'], ['week', 'The week before']]),
  };
  if (!totals.attempts_before) {
    return card(head, emptyState(`The history has no handover of a ${against} before this range`,
      now[1] > now[0] && `That would be ${periodText(then)}.`));
  }

  const between = range.along(answer.axis), leftOut = answer.cells_left_out + answer.relations_left_out;
  const rows = [...answer.cells, ...answer.relations]
    .map(row => ({ ...row, points: between.points(row.trend, 'trend') })).map(row => ({ ...row, since: sinceOf(row) }));
  const before = text => `${text} before`;
  return [
    card({ ...head, about: `${periodText(now)}, against ${periodText(then)}` },
      !source.live && note('A report compares its last day, whatever the range. The live page compares any range.'),
      answer.held_before < 0.95
        && note(`The history holds only ${percentText(answer.held_before)} of the time before.`),
      leftOut > 0 && note(`${countText(leftOut)} smaller changes are left out.`)),
    tiles(
      tile('tile-success', 'Handover success', percentText(successRate(countsNow(totals))),
        before(percentText(successRate(countsBefore(totals))))),
      tile('tile-attempts', 'Attempts', countText(totals.attempts), before(countText(totals.attempts_before))),
      tile('tile-lost', 'Lost', countText(totals.lost), before(countText(totals.lost_before)))),
    CHANGE_KINDS.map(kind => changeCard(kind, rows.filter(row => row.change === kind[0]), between)),
  ];
}

const countsNow = row => ({ attempts: row.attempts, completed: row.attempts - row.lost });

const countsBefore = row => ({ attempts: row.attempts_before, completed: row.attempts_before - row.lost_before });

/** The handovers lost beyond what the rate before would give; below 0 where some were saved. */
const excessOf = row => row.lost - row.attempts * (ratio(row.lost_before, row.attempts_before) ?? 0);

/**
 * The step in which it began. For a rate, that is where the sum of the failures beyond a rate half way between the
 * old and the new turns.
 */
function sinceOf({ change, points, ...row }) {
  const active = points.filter(point => point.total > 0);
  if (change === 'new' || change === 'silent') return active.at(change === 'new' ? 0 : -1)?.time;
  const middle = (row.lost / row.attempts + row.lost_before / row.attempts_before) / 2;
  let sum = 0, least = Infinity, since;
  for (const { time, total, bad } of active) {
    if (sum <= least) [least, since] = [sum, time];
    sum += (bad - total * middle) * (change === 'worse' ? 1 : -1);
  }
  return since;
}

function changeCard([kind, title, about, nothing], rows, between) {
  const isRate = kind === 'worse' || kind === 'better', id = `changes-${kind}`;
  const size = row => isRate ? Math.abs(excessOf(row)) : row.attempts + row.attempts_before;
  rows.sort((a, b) => size(b) - size(a));
  const columns = [
    {
      title: 'Cell or relation', wide: true, value: row => nameOf(row.cell ?? row.source),
      show: row => el('div', { class: 'route' }, 'cell' in row
        ? cellLink(row.cell)
        : [cellLink(row.source), '→', cellLink(row.target)]),
    },
    ...isRate ? [countColumn(kind === 'worse' ? 'More lost' : 'Fewer lost', size)] : [],
    countColumn('Attempts before', row => row.attempts_before), countColumn('Attempts now', row => row.attempts),
    successColumn('Success before', countsBefore), successColumn('Success now', countsNow),
    { title: 'Trend', value: size, show: row => sparkline(between, row.points) },
    { title: kind === 'silent' ? 'Last seen' : 'Since', value: row => row.since, show: row => timeText(row.since) },
  ];
  const csv = () => rows.map(row => ({
    ...csvCell('', row.cell), ...csvCell('source_', row.source), ...csvCell('target_', row.target),
    attempts: row.attempts, lost: row.lost, attempts_before: row.attempts_before, lost_before: row.lost_before,
    since: isoText(row.since),
  }));
  return card({ id, title, about: rows.length ? about : nothing, csv: rows.length > 0 && csv },
    rows.length > 0 && [dataTable(id, columns, rows, 6), sparkLegend('Attempts', 'Share that failed')]);
}
