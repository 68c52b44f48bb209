// A heat map of flagged shares. What has no value lets the hatched ground show through.

/** `values` are [x, y, share], and `describe` gives a tooltip's title and line for an x and y. */
function heatMap({ label, height, grid, xAxis, yAxis, values, describe, onpick }) {
  const tooltip = ({ value: [x, y, share] }) => {
    const [title, place] = describe(x, y);
    return tooltipOf(title, [[place, `flagged ${percentText(share)} of the time`]]);
  };
  return chartBox(label, height, chart => {
    chart.setOption({
      ...chartBase('item', tooltip),
      grid: { ...grid, show: true, backgroundColor: hatching(), borderColor: colour('line'), outerBoundsMode: 'none' },
      xAxis,
      yAxis,
      visualMap: { show: false, min: 0, max: 1, inRange: { color: heatColours() } },
      series: {
        type: 'heatmap', progressive: 0, cursor: onpick ? 'pointer' : 'default',
        data: values.filter(([, , share]) => share != null),
        emphasis: { itemStyle: { borderColor: colour('text'), borderWidth: 1 } },
      },
    });
    if (onpick) chart.on('click', ({ value: [x, y] }) => onpick(x, y));
  });
}

const heatLegend = () => legend(
  ['Share of the time flagged: 0 %', el('i', { class: 'swatch ramp' }), '100 %'],
  [el('i', { class: 'swatch clear' }), 'Reported clear'],
  [swatch(null, 'hatched'), 'No report, or beyond the bandwidth']);
