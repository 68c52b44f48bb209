// A heat map of flagged shares. What has no value lets the hatched ground show through.

/**
 * `strips` has the PRB shares of each cell or step, and `prbAlong` says whether PRBs run along 'x' or 'y'.
 * Like PRBs that adjoin are drawn as one band, which is many times quicker than a box for each.
 */
function heatMap({ label, height, grid, xAxis, yAxis, strips, prbAlong, describe, onpick }) {
  const bands = strips.flatMap(bandsOf), shades = heatColours();

  // By the square root, so that a PRB flagged for a few percent of the time still shows.
  const shadeOf = share => echarts.color.lerp(Math.sqrt(Math.min(1, share)), shades);
  const point = (strip, prb) => prbAlong === 'x' ? [prb, strip] : [strip, prb];

  // Edges on whole pixels leave no seam between bands for the hatching to show in.
  function renderItem({ dataIndex }, api) {
    const { strip, first, last, share } = bands[dataIndex], size = api.size([1, 1]);
    const ends = [first, last].map(prb => api.coord(point(strip, prb)));
    const [[left, right], [top, bottom]] = [0, 1].map(axis => extentOf(ends.map(end => end[axis]))
      .map((middle, end) => Math.round(middle + (end - 0.5) * size[axis] + 1e-6)));
    return {
      type: 'rect', shape: { x: left, y: top, width: right - left, height: bottom - top },
      style: { fill: shadeOf(share) }, cursor: onpick ? 'pointer' : 'default',
      emphasis: { style: { fill: shadeOf(share), stroke: colour('text'), lineWidth: 1 } },
    };
  }

  function tooltip({ dataIndex }) {
    const { strip, first, last, share } = bands[dataIndex];
    const prbs = first === last ? `PRB ${first}` : `PRBs ${first}–${last}`;
    return tooltipOf(describe(strip), [[prbs, `flagged ${percentText(share)} of the time`]]);
  }

  return chartBox(label, height, chart => {
    chart.setOption({
      ...chartBase('item', tooltip),
      grid: { ...grid, show: true, backgroundColor: hatching(), borderColor: colour('line'), outerBoundsMode: 'none' },
      xAxis,
      yAxis,
      series: { type: 'custom', progressive: 0, renderItem, data: bands.map(band => point(band.strip, band.first)) },
    });
    if (onpick) chart.on('click', ({ dataIndex }) => onpick(bands[dataIndex].strip));
  });
}

function bandsOf(shares, strip) {
  const bands = [];
  shares.forEach((share, prb) => {
    if (prb > 0 && share === shares[prb - 1]) bands.at(-1).last = prb;
    else bands.push({ strip, first: prb, last: prb, share });
  });
  return bands.filter(band => band.share != null);
}

const heatLegend = () => legend(
  'Share of the time flagged',
  el('span', { class: 'ramp' }, ['0', '6', '25', '56', '100 %'].map(stop => el('span', {}, stop))),
  [el('i', { class: 'swatch clear' }), 'Reported clear'],
  [swatch(null, 'hatched'), 'No report, or beyond the bandwidth']);
