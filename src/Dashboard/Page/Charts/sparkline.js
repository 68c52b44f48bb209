// A trend in a table's cell: all events in grey, and in colour the share of them that was bad.

const SPARK_WIDTH = 150, SPARK_HEIGHT = 30;

// A share is drawn to a scale that reaches at least this, so that a few failures do not look like a fault.
const LEAST_TOP = 0.2;

function svg(tag, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.append(...children);
  return element;
}

/** `points` have a `time`, a `total` and `bad`. Each of the two is drawn to its own scale, which the title gives. */
function sparkline(range, points) {
  if (!points.length) return null;
  const hasTotal = points.some(point => point.total > 0), width = SPARK_WIDTH / Math.max(1, range.slots.length);
  const badness = point => hasTotal ? ratio(point.bad, point.total) ?? 0 : point.bad;
  const [most, worst] = [point => point.total, badness].map(value => Math.max(...points.map(value)));
  const bars = (name, top, value, inset) => svg('path', {
    class: name,
    d: points.filter(point => value(point) > 0).map(point => {
      const height = Math.max(1, SPARK_HEIGHT * value(point) / top), x = (range.slotOf(point.time) + inset) * width;
      return `M${x} ${SPARK_HEIGHT}v${-height}h${Math.max(0.7, (1 - 2 * inset) * width)}v${height}z`;
    }).join(''),
  });
  const title = `${periodText([range.axis[0][0], range.axis.at(-1)[1]])}: ` +
    (hasTotal ? `up to ${countText(most)} in a step, and up to ${percentText(worst)} bad` : `up to ${worst} in a step`);
  return svg('svg', { class: 'spark', width: SPARK_WIDTH, height: SPARK_HEIGHT, role: 'img' },
    svg('title', {}, title), bars('all', most, point => point.total, 0),
    bars('bad', Math.max(worst, LEAST_TOP), badness, width > 4 ? 0.2 : 0));
}

const sparkLegend = (all, bad) => legend([swatch('class-0'), all], [swatch('series-1'), bad]);
