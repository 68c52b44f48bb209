// Places for eNBs. The same network always gets the same picture, and ten thousand nodes take a moment.

/** Gives [x, y] for each node, where `links[node]` lists the nodes joined to it. A link is about 1 long. */
function layOutGraph(links) {
  const places = [], seen = new Set(), parts = [];
  links.forEach((_, node) => {
    if (seen.has(node)) return;
    const part = [...hopsFrom(node, links).keys()];
    part.forEach(member => seen.add(member));
    parts.push(part);
  });

  // Parts that no link joins stand side by side on shelves, the largest first.
  let x = 0, y = 0, shelf = 0, width = 1.6 * Math.sqrt(links.length);
  for (const part of parts.sort((a, b) => b.length - a.length)) {
    const spots = spreadOut(pivotScaling(part, links));
    const [left, right] = extentOf(spots.map(spot => spot[0])), [low, high] = extentOf(spots.map(spot => spot[1]));
    width = Math.max(width, right - left);
    if (x + right - left > width) [x, y, shelf] = [0, y - shelf - 1.5, 0];
    part.forEach((node, i) => { places[node] = [x + spots[i][0] - left, y + spots[i][1] - high]; });
    x += right - left + 1.5;
    shelf = Math.max(shelf, high - low);
  }
  return places;
}

const extentOf = values =>
  values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);

function hopsFrom(start, links) {
  const hops = new Map([[start, 0]]);
  for (const [node, count] of hops) {
    for (const next of links[node]) if (!hops.has(next)) hops.set(next, count + 1);
  }
  return hops;
}

/** Pivot MDS (Brandes and Pich, 2006): the plane that best keeps the hop counts to a few far-flung nodes. */
function pivotScaling(part, links) {
  const nearest = part.map(() => Infinity), squares = [];
  for (let pivot = 0; squares.length < Math.min(part.length, 24);) {
    const hops = hopsFrom(part[pivot], links);
    squares.push(part.map(node => hops.get(node) ** 2));
    part.forEach((node, i) => { nearest[i] = Math.min(nearest[i], hops.get(node)); });
    pivot = nearest.indexOf(extentOf(nearest)[1]);
  }

  const mean = values => sumOf(values, value => value) / values.length;
  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  const nodeMeans = part.map((_, i) => mean(squares.map(row => row[i]))), overall = mean(nodeMeans);
  const centred = squares.map(row => {
    const pivotMean = mean(row);
    return row.map((square, i) => nodeMeans[i] + pivotMean - overall - square);
  });
  const products = centred.map(a => centred.map(b => dot(a, b)));

  // Power iteration finds the two main directions; the second is kept at right angles to the first.
  const directions = [];
  for (const seed of [1, 2]) {
    let direction = centred.map((_, i) => Math.sin(seed * (i + 1)));
    for (let round = 0; round < 100; round++) {
      direction = products.map(row => dot(row, direction));
      for (const found of directions) {
        const along = dot(direction, found);
        direction = direction.map((value, i) => value - along * found[i]);
      }
      const length = Math.hypot(...direction) || 1;
      direction = direction.map(value => value / length);
    }
    directions.push(direction);
  }

  const spots = part.map((_, i) => directions.map(direction => dot(direction, centred.map(row => row[i]))));
  const radius = Math.sqrt(mean(spots.map(spot => dot(spot, spot)))) || 1;
  return spots.map(spot => spot.map(value => value / radius * 0.5 * Math.sqrt(part.length)));
}

/** Pushes apart the nodes that scaling put on one spot. A grid of unit squares finds those that are near. */
function spreadOut(spots) {
  const GOLDEN_ANGLE = 2.4, squareOf = (x, y) => Math.floor(x) * 65536 + Math.floor(y);
  spots.forEach((spot, i) => {
    spot[0] += 0.05 * Math.cos(i * GOLDEN_ANGLE);
    spot[1] += 0.05 * Math.sin(i * GOLDEN_ANGLE);
  });
  for (let round = 0; round < 20; round++) {
    const squares = groupBy(spots, spot => squareOf(...spot));
    for (const spot of spots) {
      for (let around = 0; around < 9; around++) {
        const near = squares.get(squareOf(spot[0] + around % 3 - 1, spot[1] + Math.floor(around / 3) - 1));
        for (const other of near?.slice(0, 16) ?? []) {
          const dx = spot[0] - other[0], dy = spot[1] - other[1], distance = Math.hypot(dx, dy);
          if (distance === 0 || distance >= 0.9) continue;
          spot[0] += dx / distance * (0.9 - distance) / 2;
          spot[1] += dy / distance * (0.9 - distance) / 2;
        }
      }
    }
  }
  return spots;
}

/** Completes the inventory's places: a node without one goes among its neighbours, or else in rows underneath. */
function fillPlaces(known, links) {
  const places = [...known], placed = known.filter(Boolean);
  const [west, east] = extentOf(placed.map(place => place[0]));
  const [south, north] = extentOf(placed.map(place => place[1]));
  const spacing = Math.max(east - west, north - south, 0.01) / Math.sqrt(known.length);
  const reached = new Set(known.flatMap((place, node) => place ? links[node] : []));
  for (const node of reached) {
    if (places[node]) continue;
    const near = links[node].map(other => places[other]).filter(Boolean);
    places[node] = [Math.cos, Math.sin].map((turn, axis) =>
      sumOf(near, place => place[axis]) / near.length + 0.4 * spacing * turn(node * 2.4));
    links[node].forEach(other => reached.add(other));
  }

  const inRow = Math.ceil(Math.sqrt(known.length));
  let strays = 0;
  const nextStray = () => [west + strays % inRow * spacing, south - (1 + Math.floor(strays++ / inRow)) * spacing];
  return places.map(place => place ?? nextStray());
}
