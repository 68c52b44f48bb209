// Relations and their causes.

const relationsIn = (relations, range) => relations.map(({ source, target, handovers, causes }) =>
  ({ source, target, ...range.sum(handovers, 'handovers'), causes: causesOf(causes, range) }));

const worstFirst = rows => rows.sort((a, b) =>
  sureFailureRate(b) - sureFailureRate(a) || (successRate(a) ?? 1) - (successRate(b) ?? 1)
    || b.attempts - a.attempts || byIdentity(a, b));

function causesColumn(title, causesIn) {
  const entry = cause =>
    el('span', { class: 'cause', title: `${wordsOf(cause.outcome)}: ${cause.cause ?? 'no cause'}` },
      causeText(cause), el('b', {}, countText(cause.count)));
  return {
    title, wide: true, value: row => causesIn(row)[0] && causeText(causesIn(row)[0]),
    show(row) {
      const causes = causesIn(row), others = sumOf(causes.slice(2), cause => cause.count);
      const rest = others > 0 && el('span', { class: 'cause' }, 'other', el('b', {}, countText(others)));
      return causes.length ? [causes.slice(0, 2).map(entry), rest] : null;
    },
  };
}

const relationRecord = relation => ({
  ...csvCell('source_', relation.source), ...csvCell('target_', relation.target),
  attempts: relation.attempts, prepared: relation.prepared, completed: relation.completed,
  ping_pongs: relation.ping_pongs, success_rate: successRate(relation),
  causes: causesRecord(relation.causes),
});

const causesRecord = causes =>
  causes.map(({ outcome, cause, count }) => `${outcome}${cause ? ` ${cause}` : ''}: ${count}`).join('; ');

function worstRelationsCard(answer, { range, source }) {
  const rows = worstFirst(relationsIn(answer.relations, range).filter(row => failedOf(row) > 0));
  const columns = [
    cellColumn('Source', row => row.source), cellColumn('Target', row => row.target),
    countColumn('Attempts', row => row.attempts), countColumn('Failed', failedOf),
    successColumn('Success', row => row),
    shareColumn('Preparation', preparationRate),
    shareColumn('Execution', executionRate),
    countColumn('Ping-pongs', row => row.ping_pongs), causesColumn('Causes', row => row.causes),
  ];
  return card({
    id: 'relations', title: 'Worst relations', about: 'By failure rate, allowing for the number of attempts',
    csv: rows.length > 0 && (() => rows.map(relationRecord)),
  },
  rows.length ? dataTable('relations', columns, rows) : emptyState('No failed handover in this range'),
  leftOutNote(answer.relations_left_out, 'relations with failures', range, source));
}

/** A report has chosen its rankings over all its time, which a narrower range must own up to. */
function leftOutNote(count, things, range, source) {
  const chosen = source.live || range.isWhole ? '' : ' The choice was made over the whole report, not this range.';
  return count > 0 && note(`${countText(count)} more ${things}, all of them better, are left out.${chosen}`);
}

function causesCard(causes) {
  const all = sumOf(causes, cause => cause.count), shown = causes.slice(0, 5);
  const line = (label, detail, count) => el('li', {},
    el('span', {}, label, ' ', el('span', { class: 'muted' }, detail)),
    el('span', { class: 'numeric' }, countText(count)),
    el('span', { class: 'numeric muted' }, percentText(count / all)),
    el('i', { style: { width: `${100 * count / all}%` } }));
  const rest = all - sumOf(shown, cause => cause.count);
  return card({
    id: 'causes', title: 'Why handovers fail', about: all > 0 && `${countText(all)} failed, not counting CHO`, span: 4,
    csv: all > 0 && (() => causes.map(({ outcome, cause, count }) => ({ outcome, cause, count }))),
  }, all
    ? el('ul', { class: 'bars' }, shown.map(cause => line(causeText(cause), cause.cause && cause.outcome, cause.count)),
      rest > 0 && line('all other causes', '', rest))
    : emptyState('No failed handover in this range'));
}
