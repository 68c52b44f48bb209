// The network: where the trouble is.

async function networkView({ route, range, source }) {
  const answer = await source.get('network', range), byOverload = route.colour === 'interference';
  const head = { id: 'map', title: 'eNBs and their relations', span: 8 };
  if (!answer.enbs.length) return card({ ...head, span: 12 }, emptyState('No eNB has been seen'));

  const nodes = answer.enbs.map((enb, index) => {
    const outgoing = range.sum(enb.outgoing, 'enb'), incoming = range.sum(enb.incoming, 'enb');
    const both =
      { attempts: outgoing.attempts + incoming.attempts, completed: outgoing.completed + incoming.completed };
    const overload = flaggedShare(range.sum(enb.overload, 'interference'));
    const shade = byOverload ? overloadClass(overload) : successClass(both);
    return { ...enb, index, outgoing, incoming, both, overload, shade };
  });
  const nodeOf = new Map(nodes.map(node => [node.enb, node]));
  const pairs = answer.pairs.map(({ a, b, handovers }) => {
    const counts = range.sum(handovers, 'handovers');
    return { a: nodeOf.get(a), b: nodeOf.get(b), ...counts, shade: successClass(counts) };
  });
  const geographic = placeNodes(nodes, pairs), classes = byOverload ? OVERLOAD_CLASSES : SUCCESS_CLASSES;

  const csv = () => pairs.map(({ a, b, attempts, completed }) =>
    ({ enb_a: a.enb, enb_b: b.enb, attempts, completed, success_rate: ratio(completed, attempts) }));
  return [
    card({
      ...head, csv: pairs.length > 0 && csv,
      about: geographic ? 'Placed by the inventory' : 'Laid out as a graph: the inventory gives no coordinates',
      tools: choices('Colour eNBs by', 'colour', byOverload ? 'interference' : null,
        [[null, 'Success rate'], ['interference', 'Interference']]),
    },
    networkMap({ nodes, pairs, classes, geographic }),
    classLegend(byOverload ? 'eNB, high uplink overload:' : 'eNB, success in and out:', classes, 'dot'),
    classLegend('Relation, success both ways:', SUCCESS_CLASSES, 'stroke'),
    nodes.some(node => node.guessed) && note('A diamond has no coordinates, and stands among its neighbours.'),
    leftOutNote(answer.enbs_left_out, 'eNBs', range, source),
    answer.pairs_left_out > 0 && note(`${counted(answer.pairs_left_out, 'relation')} between eNBs are left out.`)),
    enbsCard(nodes, byOverload),
  ];
}

function classLegend(title, shades, shape) {
  const without = shades === SUCCESS_CLASSES ? 'too few attempts' : 'no report';
  return legend(title, ...shades.map(shade => [swatch(shade.colour, shape), shade.label]),
    [swatch('muted', shape === 'dot' ? 'ring' : 'dashes'), without]);
}

/** Gives each node its `place`, and tells whether places are degrees. */
function placeNodes(nodes, pairs) {
  const links = nodes.map(() => []);
  for (const { a, b } of pairs) {
    links[a.index].push(b.index);
    links[b.index].push(a.index);
  }
  const known = nodes.map(node => node.latitude == null ? null : [node.longitude, node.latitude]);
  const geographic = known.some(Boolean), places = geographic ? fillPlaces(known, links) : layOutGraph(links);
  nodes.forEach((node, i) => Object.assign(node, { place: places[i], guessed: geographic && !known[i] }));
  return geographic;
}

function enbsCard(nodes, byOverload) {
  const badness = node => byOverload ? node.overload ?? -1 : sureFailureRate(node.both);
  const rows = [...nodes].sort((a, b) => badness(b) - badness(a));
  const columns = [
    { title: 'eNB', value: node => node.enb, show: node => enbLink(node.enb) },
    successColumn('Out', node => node.outgoing), successColumn('In', node => node.incoming),
    shareColumn('Overload', node => node.overload),
  ];
  const csv = () => rows.map(node => ({
    enb: node.enb, latitude: node.latitude, longitude: node.longitude,
    outgoing_attempts: node.outgoing.attempts, outgoing_completed: node.outgoing.completed,
    incoming_attempts: node.incoming.attempts, incoming_completed: node.incoming.completed,
    ul_overload_high_share: node.overload,
  }));
  return card({ id: 'enbs', title: 'eNBs', about: 'Worst first', span: 4, csv }, dataTable('enbs', columns, rows, 19));
}
