// What all charts share: their life cycle, their axes and their tooltips.

const pendingCharts = new WeakMap();
let drawnCharts = [];

/** A place for a chart. `draw` is given the ECharts instance once the place is on the page and has its size. */
function chartBox(label, height, draw, attributes = {}) {
  const box = el('div', {
    class: 'chart', role: 'img', 'aria-label': label, style: { height: `${height}px` }, ...attributes,
  });
  pendingCharts.set(box, draw);
  return box;
}

/** Frees the charts that have left the page, and draws those that have come. */
function drawCharts() {
  drawnCharts.forEach(chart => chart.dispose());
  drawnCharts = [...document.querySelectorAll('.chart')].map(box => {
    const chart = echarts.init(box);
    pendingCharts.get(box)(chart);
    return chart;
  });
}

/** `content` gives an element, never a string, which ECharts would take for HTML. */
const chartBase = (trigger, content) => ({
  animation: false,
  useUTC: true,
  textStyle: { fontFamily: getComputedStyle(document.body).fontFamily, fontSize: 11 },
  tooltip: {
    trigger, formatter: content, confine: true, transitionDuration: 0, className: 'tooltip', padding: [6, 10],
    backgroundColor: colour('card'), borderColor: colour('line'), textStyle: { color: colour('text'), fontSize: 12 },
    axisPointer: { lineStyle: { color: colour('muted') } },
  },
});

const tooltipOf = (title, lines) => el('div', {}, el('b', {}, title),
  lines.map(([name, value]) => el('div', { class: 'line' }, el('span', {}, name), el('b', {}, value))));

const axisOf = (name, nameGap, { axisLabel, ...rest }) => ({
  name, nameGap, nameLocation: 'middle', nameMoveOverlap: false,
  nameTextStyle: { color: colour('muted'), fontSize: 11 },
  axisLabel: { color: colour('muted'), fontSize: 11, hideOverlap: true, ...axisLabel },
  axisLine: { lineStyle: { color: colour('line') } },
  axisTick: { show: false },
  splitLine: { lineStyle: { color: colour('grid') } },
  ...rest,
});

function timeAxis(slots) {
  const days = slots.at(-1) - slots[0] >= DAY_MS, seconds = slots.some(time => time % 6e4);
  const isMidnight = time => wallText(time).endsWith('00:00:00'), onlyDates = slots.at(-1) - slots[0] >= 3 * DAY_MS;
  const formatter = value => {
    const time = Number(value);
    return onlyDates
      ? `${weekdayText(time)} ${wallText(time).slice(5, 10)}`
      : wallText(time).slice(days ? 5 : 11, seconds && !days ? 19 : 16);
  };
  const axisLabel = { formatter, padding: [0, 8], interval: onlyDates ? i => isMidnight(slots[i]) : 'auto' };
  return axisOf(`Time (${zoneName})`, 26, { type: 'category', data: slots.map(String), axisLabel });
}

const prbAxis = (prbs, nameGap) => axisOf('PRB', nameGap, {
  type: 'category', data: Array.from({ length: prbs }, (_, prb) => String(prb)),
  axisLabel: { interval: prbs > 25 ? 9 : prbs > 6 ? 4 : 0 },
});
