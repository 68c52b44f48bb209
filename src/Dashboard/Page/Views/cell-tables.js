// The tables of the cell view.

/** The cells on this one's neighbour list, and those with which it had handovers. */
function neighboursOf(detail, range) {
  const relations = relationsIn(detail.relations, range).filter(relation => relation.attempts > 0);
  const by = (own, other) =>
    new Map(relations.filter(relation => relation[own] === detail.cell).map(relation => [relation[other], relation]));
  const outgoing = by('source', 'target'), incoming = by('target', 'source');
  const none = { attempts: 0, prepared: 0, completed: 0, ping_pongs: 0, causes: [] };
  return [...new Set([...outgoing.keys(), ...incoming.keys(), ...detail.neighbours])].map(cell => {
    const out = outgoing.get(cell) ?? none, into = incoming.get(cell) ?? none;
    const causes = [...groupBy([...out.causes, ...into.causes], cause => `${cause.outcome} ${cause.cause}`).values()]
      .map(same => ({ ...same[0], count: sumOf(same, cause => cause.count) })).sort((a, b) => b.count - a.count);
    return {
      cell, out, into, causes, attempts: out.attempts + into.attempts, completed: out.completed + into.completed,
      listed: detail.neighbours.length ? detail.neighbours.includes(cell) : null,
    };
  });
}

function neighboursCard(detail, range) {
  const rows = worstFirst(neighboursOf(detail, range));
  const columns = [
    cellColumn('Neighbour', row => row.cell),
    { title: 'On its list', value: row => row.listed == null ? null : row.listed ? 'yes' : 'no' },
    countColumn('Attempts out', row => row.out.attempts), successColumn('Success out', row => row.out),
    countColumn('Attempts in', row => row.into.attempts), successColumn('Success in', row => row.into),
    countColumn('Ping-pongs', row => row.out.ping_pongs + row.into.ping_pongs),
    causesColumn('Causes', row => row.causes),
  ];
  const csv = () => rows.map(({ cell, listed, out, into }) => ({
    ...csvCell('neighbour_', cell), listed, outgoing_attempts: out.attempts, outgoing_completed: out.completed,
    incoming_attempts: into.attempts, incoming_completed: into.completed, ping_pongs: out.ping_pongs + into.ping_pongs,
  }));
  return card({ id: 'neighbours', title: 'Neighbours', about: 'Worst first', csv: rows.length > 0 && csv },
    rows.length ? dataTable('neighbours', columns, rows) : emptyState('No neighbour is known'));
}

function failuresCard(detail, range) {
  const rows = detail.failures.filter(failure => range.holds(failure.end));
  const columns = [
    { title: 'Requested', value: row => row.start, show: row => instantText(row.start) },
    cellColumn('Source', row => row.source), cellColumn('Target', row => row.target),
    { title: 'Outcome', value: row => wordsOf(row.outcome) + (row.conditional ? ' (conditional)' : '') },
    { title: 'Cause', wide: true, value: row => row.cause },
    { title: 'Prepared in', numeric: true, value: row => row.prepare_us, show: row => latencyText(row.prepare_us) },
    {
      title: 'Ended after', numeric: true, value: row => row.end - row.start,
      show: row => latencyText((row.end - row.start) * 1000),
    },
    { title: 'Old UE X2AP ID', numeric: true, value: row => row.old_ue_id },
  ];
  const csv = () => rows.map(({ start, end, source, target, ...rest }) => ({
    start_time: isoText(start), end_time: isoText(end), ...csvCell('source_', source), ...csvCell('target_', target),
    ...rest,
  }));
  const failed = sumOf(relationsIn(detail.relations, range), failedOf);

  // A live page lists the failures of the open window before any rate counts them.
  const listed = rows.filter(row => !row.conditional && row.end < range.status.to).length;
  return card({ id: 'failures', title: 'Recent failed attempts', about: 'Out and in', csv: rows.length > 0 && csv },
    rows.length
      ? dataTable('failures', columns, rows)
      : emptyState(failed ? 'No failed attempt of this range is still listed' : 'No failed attempt in this range'),
    failed > listed && note(`${countText(failed - listed)} more are counted above. The handovers table has them all.`));
}
