// eNBs and their relations, on a map or as a graph. It pans and zooms by mouse, buttons and keys.

const MAP_HEIGHT = 620;

// The part in view, in percent of each axis. It outlives the refreshes of a live page.
let mapView = [[0, 100], [0, 100]];

/** Nodes have a `place` and a `shade`, which is a class of `classes` or none. Pairs join two nodes. */
function networkMap({ nodes, pairs, classes, geographic }) {
  let drawn;
  const move = (scale, dx = 0, dy = 0) => [dx, dy].forEach((shift, axis) => {
    const [start, end] = mapView[axis], size = Math.min(100, (end - start) * scale);
    const first = Math.max(0, Math.min(100 - size, (start + end - size) / 2 + shift * size));
    drawn.dispatchAction({ type: 'dataZoom', dataZoomId: `${axis}`, start: first, end: first + size });
  });
  const keys = new Map([
    ['+', [0.6]], ['=', [0.6]], ['-', [1 / 0.6]], ['0', [Infinity]],
    ['ArrowLeft', [1, -0.2]], ['ArrowRight', [1, 0.2]], ['ArrowUp', [1, 0, 0.2]], ['ArrowDown', [1, 0, -0.2]],
  ]);
  const onkeydown = event => {
    if (!keys.has(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move(...keys.get(event.key));
  };

  const box = chartBox('Map of the eNBs. Arrow keys pan; plus and minus zoom.', MAP_HEIGHT, chart => {
    drawn = chart;
    const grid = geographic ? { left: 62, right: 12, top: 8, bottom: 42 } : { left: 8, right: 8, top: 8, bottom: 8 };
    const shape = (chart.getWidth() - grid.left - grid.right) / (MAP_HEIGHT - grid.top - grid.bottom);
    chart.setOption({
      ...chartBase('item', ({ data }) => data.node ? enbTooltip(data.node) : pairTooltip(data.pair)),
      grid: { ...grid, outerBoundsMode: 'none' },
      ...mapAxes(nodes, shape, geographic),
      dataZoom: ['xAxisIndex', 'yAxisIndex'].map((axis, i) =>
        ({ type: 'inside', id: `${i}`, [axis]: 0, filterMode: 'none', start: mapView[i][0], end: mapView[i][1] })),
      series: [...pairSeries(pairs), ...nodeSeries(nodes, classes)],
    });
    chart.on('dataZoom', event => (event.batch ?? [event]).forEach(({ dataZoomId, start, end }) => {
      mapView[dataZoomId] = [start, end];
    }));
    chart.on('click', ({ data }) => { if (data.node) location.hash = hrefTo('cell', { q: data.node.enb }); });
  }, { tabindex: 0, role: 'application', onkeydown });

  return el('div', { class: 'map' }, box, el('div', { class: 'zoom' },
    button('+', () => move(0.6), { 'aria-label': 'Zoom in' }),
    button('−', () => move(1 / 0.6), { 'aria-label': 'Zoom out' }),
    button('Fit', () => move(Infinity))));
}

/** Axes that hold every node, on which a kilometre east is as long as one north. */
function mapAxes(nodes, shape, geographic) {
  const [west, east] = extentOf(nodes.map(node => node.place[0]));
  const [south, north] = extentOf(nodes.map(node => node.place[1]));
  const squeeze = geographic ? Math.max(0.05, Math.cos((south + north) / 2 * Math.PI / 180)) : 1;
  const height = 1.12 * Math.max(north - south, (east - west) * squeeze / shape, geographic ? 0.01 : 4);
  const axis = (name, gap, middle, size) => axisOf(name, gap, {
    type: 'value', show: geographic, min: middle - size / 2, max: middle + size / 2, splitLine: { show: false },
    axisLine: { show: true, onZero: false, lineStyle: { color: colour('line') } },
    axisLabel: { showMinLabel: false, showMaxLabel: false, formatter: degrees => String(Number(degrees.toFixed(4))) },
  });
  return {
    xAxis: axis('Longitude (° east)', 26, (west + east) / 2, height * shape / squeeze),
    yAxis: axis('Latitude (° north)', 48, (south + north) / 2, height),
  };
}

function pairSeries(pairs) {
  const byClass = groupBy(pairs, pair => pair.shade), crowding = pairs.length > 1000 ? 0.5 : 1;
  return [undefined, ...SUCCESS_CLASSES, ...OVERLAP_CLASSES].filter(shade => byClass.has(shade)).map(shade => {
    const rank = Math.max(0, SUCCESS_CLASSES.indexOf(shade), OVERLAP_CLASSES.indexOf(shade));
    const members = byClass.get(shade);
    const many = members.length > 2000;
    return {
      type: 'lines', coordinateSystem: 'cartesian2d', large: many, silent: many, progressive: 0, clip: true, z: 2,
      cursor: 'default',
      lineStyle: {
        color: colour(shade?.colour ?? 'hatch'), width: crowding * [1, 1.25, 2, 3][rank],
        opacity: [0.6, 0.7, 0.8, 1][rank], type: shade ? 'solid' : 'dotted',
      },
      data: members.map(pair => ({ coords: [pair.a.place, pair.b.place], pair })),
    };
  });
}

function nodeSeries(nodes, classes) {
  const byClass = groupBy(nodes, node => node.shade), size = Math.max(4, Math.min(16, 170 / Math.sqrt(nodes.length)));
  return [undefined, ...classes].filter(shade => byClass.has(shade)).map(shade => {
    const rank = Math.max(0, classes.indexOf(shade)), members = byClass.get(shade);
    return {
      type: 'scatter', progressive: 0, z: 3 + rank, symbolSize: size + 1.5 * rank,
      itemStyle: {
        color: colour(shade?.colour ?? 'card'), borderColor: colour(shade ? 'card' : 'muted'), borderWidth: 1,
        opacity: 1,
      },
      label: {
        show: nodes.length <= 60 || (rank >= 2 && members.length <= 30), position: 'top', distance: 3, fontSize: 11,
        color: colour('text'), textBorderColor: colour('card'), textBorderWidth: 3,
        formatter: ({ data }) => data.node.enb.split('-').at(-1),
      },
      labelLayout: { hideOverlap: true },
      data: members.map(node => ({ value: node.place, symbol: node.guessed ? 'diamond' : 'circle', node })),
    };
  });
}

const outcomeText = counts => `${percentText(successRate(counts))} of ${countText(counts.attempts)}`;

const enbTooltip = node => tooltipOf(`eNB ${node.enb}`, [
  [counted(node.cells, 'cell'), cellNames.has(node.first_cell) ? `${nameOf(node.first_cell)}, …` : ''],
  ['Outgoing success', outcomeText(node.outgoing)],
  ['Incoming success', outcomeText(node.incoming)],
  ['High uplink overload', node.overload == null ? 'no report' : percentText(node.overload)],
]);

const pairTooltip = pair => tooltipOf(`${pair.a.enb} ↔ ${pair.b.enb}`, [pair.samples
  ? ['Within 6 dB, both ways', `${countText(pair.within_6db)} of ${counted(pair.samples, 'report')}`]
  : ['Success, both ways', outcomeText(pair)]]);
