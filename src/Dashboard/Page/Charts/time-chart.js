// Lines or stacked bars over time. A step without rows is hatched, so that it is never read as zero.

/**
 * `lines` are shares and `bars` are counts; each has a `name`, a `colour` and a `value` for a point.
 * `marks` are lines at a `time`, and `spans` are shaded `from` one `to` another; each has a `text` and a `colour`.
 * Gives the chart with its legend as `body`, and its records as `csv`.
 */
function timeChart({ range, points, axis, label, height = 220, fromZero = false, ...drawn }) {
  const { lines = [], bars = [], marks = [], spans = [] } = drawn;
  const { slots } = range, all = [...lines, ...bars];
  const byTime = new Map(points.map(point => [point.time, point]));
  const valueAt = (series, time) => byTime.has(time) ? series.value(byTime.get(time)) : null;
  const doubtAt = (time, slot) => range.overlapsGap(slot) ? 'Gap in the feed' : !byTime.has(time) && 'No data';
  const text = lines.length ? percentText : countText;
  const lowest = fromZero ? 0 : Math.min(1, ...lines.flatMap(series => points.map(point => series.value(point) ?? 1)));

  const tooltip = ([{ dataIndex }]) => tooltipOf(timeText(slots[dataIndex]), [
    ...all.map(series => [[swatch(series.colour), series.name], text(valueAt(series, slots[dataIndex]))]),
    ...[doubtAt(slots[dataIndex], dataIndex)].filter(Boolean).map(doubt => [doubt, '']),
    ...marks.filter(mark => range.slotOf(mark.time) === dataIndex).slice(0, 5).map(mark => [mark.text, '']),
    ...spans.filter(span => range.slotOf(span.from) <= dataIndex && dataIndex <= range.slotOf(span.to)).slice(0, 5)
      .map(span => [span.text, '']),
  ]);
  const plotted = series => ({
    data: slots.map(time => valueAt(series, time)), color: colour(series.colour), emphasis: { disabled: true },
  });
  const option = () => ({
    ...chartBase('axis', tooltip),
    grid: { left: 58, right: 12, top: 10, bottom: 42, outerBoundsMode: 'none' },
    xAxis: [
      timeAxis(slots),
      // A shaded span ends at a tick, so this axis has one for each step.
      {
        type: 'category', data: slots.map(String), show: false, axisPointer: { show: false }, axisTick: { interval: 0 },
      },
    ],
    yAxis: [lines.length ? shareAxis(axis, lowest) : countAxis(axis), { show: false, max: 1 }],
    series: [
      ...bars.map(series => ({ ...plotted(series), type: 'bar', stack: 'all', barMaxWidth: 48 })),
      ...lines.map(series => lineSeries(plotted(series), series.dashed)),
      {
        type: 'bar', xAxisIndex: 1, yAxisIndex: 1, barWidth: '100%', silent: true, z: 1,
        itemStyle: { color: hatching() }, data: slots.map((time, slot) => doubtAt(time, slot) ? 1 : null),
        ...timeMarks(range, marks, spans),
      },
    ],
  });

  const shapeOf = series => series.dashed ? 'dashes' : lines.length ? 'stroke' : 'box';
  const column = series => series.name.toLowerCase().replace(/\W+/g, '_');
  return {
    body: [
      chartBox(label, height, chart => chart.setOption(option())),
      legend(
        ...all.map(series => [swatch(series.colour, shapeOf(series)), series.name]),
        slots.some(doubtAt) && [swatch(null, 'hatched'), 'No data, or a gap in the feed']),
    ],
    csv: slots.length > 0 && (() => slots.map((time, slot) => ({
      time: isoText(time), ...Object.fromEntries(all.map(series => [column(series), valueAt(series, time)])),
      gap: range.overlapsGap(slot),
    }))),
  };
}

const timeMarks = (range, marks, spans) => ({
  markLine: {
    symbol: ['none', 'diamond'], symbolSize: 9, label: { show: false }, silent: true,
    data: marks.map(mark =>
      ({ xAxis: range.slotOf(mark.time), lineStyle: { color: colour(mark.colour), type: 'solid', width: 1.5 } })),
  },
  markArea: {
    silent: true,
    data: spans.map(span => [
      { xAxis: range.slotOf(span.from), itemStyle: { color: colour(span.colour), opacity: 0.12 } },
      { xAxis: range.slotOf(span.to) },
    ]),
  },
});

/** A point gets a dot where there is room, and always where no line reaches it. */
function lineSeries(series, dashed) {
  const { data } = series, alone = i => data[i - 1] == null && data[i + 1] == null;
  return {
    ...series, type: 'line', z: dashed ? 2 : 3, symbol: 'circle', showAllSymbol: true,
    symbolSize: (_, { dataIndex }) => alone(dataIndex) || (!dashed && data.length <= 30) ? 5 : 0,
    lineStyle: { width: dashed ? 1.25 : 2, type: dashed ? 'dashed' : 'solid' },
  };
}

/** A rate's axis ends at 100 %, and starts at the highest round figure that leaves room under the lowest point. */
function shareAxis(name, lowest) {
  const min = [0.98, 0.96, 0.92, 0.8, 0.6, 0.2].find(floor => floor < lowest - 0.002) ?? 0;
  return axisOf(name, 44, {
    type: 'value', min, max: 1, interval: Number(((1 - min) / 4).toFixed(3)),
    axisLabel: { formatter: share => String(Number((share * 100).toFixed(1))) },
  });
}

const countAxis = name => axisOf(name, 44, {
  type: 'value', minInterval: 1, splitNumber: 4, axisLabel: { formatter: count => SHORT_NUMBER.format(count) },
});

/** A card that holds one chart over time, or says that there is nothing to draw. */
function timeCard(head, chart, nothing) {
  if (nothing) return card(head, nothing);
  const { body, csv } = timeChart({ label: `${head.title} over time`, ...chart });
  return card({ ...head, csv }, body);
}
