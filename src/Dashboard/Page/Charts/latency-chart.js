// The distributions of a cell's preparation and execution times.

/** `phases` have a `name`, a `colour` and a `histogram`. */
function latencyChart(phases) {
  const series = ({ name, colour: shade, histogram }) => {
    const all = sumOf(histogram, ([, count]) => count);
    let seen = 0;
    const data = histogram.map(([us, count]) => [Math.max(us, 1) / 1000, (seen += count) / all]);
    return { name, type: 'line', step: 'end', symbol: 'circle', symbolSize: 3, color: colour(shade), data };
  };
  const tooltip = ({ seriesName, value: [ms, share] }) =>
    tooltipOf(seriesName, [[`within ${latencyText(ms * 1000)}`, percentText(share)]]);
  return [
    chartBox('Distribution of handover latencies', 220, chart => chart.setOption({
      ...chartBase('item', tooltip),
      grid: { left: 58, right: 20, top: 10, bottom: 42, outerBoundsMode: 'none' },
      xAxis: axisOf('Latency (ms, logarithmic)', 26, { type: 'log' }),
      yAxis: shareAxis('Attempts within it (%)', 0),
      series: phases.map(series),
    })),
    legend(...phases.map(phase => [swatch(phase.colour, 'stroke'), phase.name])),
  ];
}
