// Where handovers are lost: the worst cells and relations, why, and whether one UE or many.

async function lossesView({ range, source }) {
  const answer = await source.get('losses', range);
  const mostLost = rows => rows.filter(row => failedOf(row) > 0)
    .sort((a, b) => failedOf(b) - failedOf(a) || byIdentity(a, b));

  // A report has counted UEs over all its time only.
  const uesOf = row => source.live || range.isWhole ? row.ues : null;
  const cells = mostLost(answer.cells.map(row => ({
    ...bothWays(row, range), cell: row.cell, causes: causesOf(row.causes, range), ues: uesOf(row),
  })));
  const relations = mostLost(
    relationsIn(answer.relations, range).map((row, i) => ({ ...row, ues: uesOf(answer.relations[i]) })));
  const common = [
    countColumn('Attempts', row => row.attempts), successColumn('Success', row => row),
    { title: 'UEs', value: row => row.ues?.count, show: row => uesText(row.ues) },
    causesColumn('Causes', row => row.causes),
  ];
  const lossCard = (head, rows, columns, record, leftOut) => card({
    ...head,
    csv: rows.length > 0 && (() => rows.map(row =>
      ({ ...record(row), lost: failedOf(row), ues: row.ues?.count, lost_by_worst_ue: row.ues?.most }))),
  },
  rows.length ? dataTable(head.id, [...columns, ...common], rows) : emptyState('No failed handover in this range'),
  leftOutNote(leftOut, 'with losses', range, source));
  return [
    lossCard({ id: 'lost-cells', title: 'Cells by handovers lost', about: 'Out of the cell and into it' }, cells, [
      cellColumn('Cell', row => row.cell), countColumn('Lost', failedOf),
      countColumn('Out', row => failedOf(row.outgoing)), countColumn('In', row => failedOf(row.incoming)),
    ], row => ({ ...csvCell('', row.cell), ...waysRecord(row), causes: causesRecord(row.causes) }),
      answer.cells_left_out),
    lossCard({
      id: 'lost-relations', title: 'Relations by handovers lost',
      about: 'A UE is known by its MME UE S1AP ID, which lasts for one connection',
    }, relations, [
      cellColumn('Source', row => row.source), cellColumn('Target', row => row.target), countColumn('Lost', failedOf),
    ], relationRecord, answer.relations_left_out),
  ];
}

/** One UE that retries is no fault of the network. */
function uesText(ues) {
  if (!ues) return null;
  if (ues.failures < 5 || ues.most < ues.failures / 2) return counted(ues.count, 'UE');
  return badge('minor', ues.count === 1 ? 'one UE' : `one UE has ${percentText(ues.most / ues.failures)}`);
}

/** The sums of an answer's `outgoing` and `incoming`, and of both together. */
function bothWays(row, range) {
  const [outgoing, incoming] = [row.outgoing, row.incoming].map(series => range.sum(series, 'handovers'));
  return { ...range.total([outgoing, incoming], 'handovers'), outgoing, incoming };
}

const waysRecord = ({ outgoing, incoming }) => ({
  outgoing_attempts: outgoing.attempts, outgoing_completed: outgoing.completed,
  incoming_attempts: incoming.attempts, incoming_completed: incoming.completed,
});
