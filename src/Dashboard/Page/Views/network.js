// The network: where the trouble is.

async function networkView({ route, range, source }) {
  const answer = await source.get('network', range), byOverlap = route.colour === 'overlap';
  const byOverload = byOverlap || route.colour === 'interference';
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
  const overlaps = byOverlap ? overlapPairs(answer.overlaps, nodeOf, range) : null;
  const geographic = placeNodes(nodes, pairs), classes = byOverload ? OVERLOAD_CLASSES : SUCCESS_CLASSES;

  const csv =
    () => overlaps?.map(({ a, b, samples, within_6db }) => ({ enb_a: a.enb, enb_b: b.enb, samples, within_6db }))
    ?? pairs.map(({ a, b, attempts, completed }) =>
      ({ enb_a: a.enb, enb_b: b.enb, attempts, completed, success_rate: ratio(completed, attempts) }));
  const pairsLeftOut = byOverlap ? answer.overlaps_left_out : answer.pairs_left_out;
  return [
    card({
      ...head, csv: (overlaps ?? pairs).length > 0 && csv,
      about: geographic ? 'Placed by the inventory' : 'Laid out as a graph: the inventory gives no coordinates',
      tools: choices('Colour by', 'colour', byOverload ? route.colour : null,
        [[null, 'Success rate'], ['interference', 'Uplink overload'], ['overlap', 'Downlink overlap']]),
    },
    networkMap({ nodes, pairs: overlaps ?? pairs, classes, geographic }),
    classLegend(byOverload ? 'eNB, high uplink overload:' : 'eNB, success in and out:', classes, 'dot'),
    byOverlap
      ? [
        legend('Reports within 6 dB on the own carrier, against the pair with most:',
          ...OVERLAP_CLASSES.map(shade => [swatch(shade.colour, 'stroke'), shade.label])),
        note(overlaps.length ? EDGE_REMARK : 'No UE reported a cell of another eNB on its own carrier in this range.'),
      ]
      : classLegend('Relation, success both ways:', SUCCESS_CLASSES, 'stroke'),
    nodes.some(node => node.guessed) && note('A diamond has no coordinates, and stands among its neighbours.'),
    leftOutNote(answer.enbs_left_out, 'eNBs', range, source),
    pairsLeftOut > 0 && note(`${counted(pairsLeftOut, 'relation')} between eNBs are left out.`)),
    enbsCard(nodes, byOverload),
  ];
}

function overlapPairs(entries, nodeOf, range) {
  const pairs =
    entries.map(({ a, b, overlap }) => ({ a: nodeOf.get(a), b: nodeOf.get(b), ...range.sum(overlap, 'overlap') }))
    .filter(pair => pair.within_6db > 0);
  const most = extentOf(pairs.map(pair => pair.within_6db))[1];
  return pairs.map(pair => ({ ...pair, shade: OVERLAP_CLASSES.find(({ below }) => pair.within_6db / most < below) }));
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
