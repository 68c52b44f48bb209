// Handovers by site, carrier, region or vendor.

const GROUPINGS = new Map([['site', 'Site'], ['carrier', 'Carrier'], ['region', 'Region'], ['vendor', 'Vendor']]);

async function totalsView({ route, range, source }) {
  const by = GROUPINGS.has(route.by) ? route.by : 'site', answer = await source.get(`groups/${by}`, range);
  const rows = answer.groups.map(group => ({ ...bothWays(group, range), name: group.name }))
    .filter(row => row.attempts > 0).sort((a, b) => failedOf(b) - failedOf(a) || TEXT_ORDER.compare(a.name, b.name));
  const label = ({ name }) => name == null
    ? el('span', { class: 'muted' }, 'not known')
    : by === 'carrier' ? `EARFCN ${name}` : name;
  const columns = [
    { title: GROUPINGS.get(by), wide: true, value: row => row.name, show: label },
    countColumn('Attempts out', row => row.outgoing.attempts), countColumn('Lost out', row => failedOf(row.outgoing)),
    successColumn('Success out', row => row.outgoing),
    countColumn('Attempts in', row => row.incoming.attempts), countColumn('Lost in', row => failedOf(row.incoming)),
    successColumn('Success in', row => row.incoming),
    shareColumn('Ping-pong', row => ratio(row.outgoing.ping_pongs, row.outgoing.completed)),
  ];
  return card({
    id: 'groups', title: `Totals by ${by}`, about: 'Out of its cells and into them; most lost first',
    tools: choices('Totals by', 'by', by, [...GROUPINGS]),
    csv: rows.length > 0 && (() => rows.map(row => ({ [by]: row.name, ...waysRecord(row) }))),
  },
  rows.length ? dataTable('groups', columns, rows, 20) : emptyState('No handover attempt in this range'),
  rows.some(row => row.name == null) && note(by === 'carrier'
    ? 'A carrier is known from X2 Setup or the inventory.'
    : `A cell's ${by} comes from that column of the inventory.`),
  leftOutNote(answer.groups_left_out, 'of them', range, source));
}
