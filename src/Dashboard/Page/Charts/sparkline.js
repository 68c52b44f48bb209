// A trend in a table's cell: all events in a pale colour, and in a strong one the share of them that was bad.

const SPARK_WIDTH = 150, SPARK_HEIGHT = 30, SPARK_BARS = 48;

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
  const steps = Math.ceil(range.slots.length / SPARK_BARS), width = SPARK_WIDTH / Math.ceil(range.slots.length / steps);
  const sums = [...groupBy(points, point => Math.floor(range.slotOf(point.time) / steps))].map(([place, part]) =>
    ({ place, total: sumOf(part, point => point.total), bad: sumOf(part, point => point.bad) }));
  const hasTotal = sums.some(sum => sum.total > 0);
  const badness = sum => hasTotal ? ratio(sum.bad, sum.total) ?? 0 : sum.bad;
  const [most, worst] = [sum => sum.total, badness].map(value => Math.max(...sums.map(value)));
  const bars = (name, top, value, inset) => svg('path', {
    class: name,
    d: sums.filter(sum => value(sum) > 0).map(sum => {
      const height = Math.max(1, SPARK_HEIGHT * value(sum) / top);
      return `M${(sum.place + inset) * width} ${SPARK_HEIGHT}v${-height}h${(1 - 2 * inset) * width}v${height}z`;
    }).join(''),
  });
  const title = `${periodText([range.axis[0][0], range.axis.at(-1)[1]])}: up to ` +
    (hasTotal ? `${countText(most)} in a bar, and up to ${percentText(worst)} bad` : `${worst} in a bar`);
  return svg('svg', { class: 'spark', width: SPARK_WIDTH, height: SPARK_HEIGHT, role: 'img' }, svg('title', {}, title),
    bars('all', most, sum => sum.total, 0), bars('bad', Math.max(worst, LEAST_TOP), badness, 0.2));
}

const sparkLegend = (all, bad) => legend([swatch('class-0'), all], [swatch('series-1'), bad]);
