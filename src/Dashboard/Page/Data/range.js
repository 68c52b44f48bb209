// The time range, and the reading of series within it.

const floorTo = (time, step) => Math.floor(time / step) * step;

const DAY_MS = 864e5;

/** A live page opens on the last day of a long history, and a report on all of itself. */
const usualSpan = (status, live) => live && status.to - status.from > 2 * DAY_MS ? DAY_MS : null;

/** The ends that an address asks for; infinite where open. `status` is that of the whole history. */
function askedRange(route, status, live) {
  const given = key => /^\d{1,14}$/.test(route[key] ?? '') ? Number(route[key]) : null;
  const last = RANGE_KEYS.some(key => route[key]) ? given('last') : usualSpan(status, live);
  const clock = Math.max(status.feed?.clock ?? 0, ...status.gaps.map(gap => gap.end));
  const newest = Math.max(status.to ?? 0, floorTo(clock, status.window_ms));
  const from = last ? Math.max(0, newest - last) : given('from') ?? -Infinity;
  return { from, to: Math.max(from, given('to') ?? Infinity), last, zone: route.zone };
}

class TimeRange {
  /** `from` and `to` are whole steps of the status, or infinite where open. `axis` has each step's two ends. */
  constructor(asked, status, axis = status.axis) {
    this.axis = axis.filter(([start, end]) => end > asked.from && start < asked.to);
    this.slots = this.axis.map(([start]) => start);
    this.from = Number.isFinite(asked.from) ? this.slots[0] ?? asked.from : asked.from;
    this.to = Number.isFinite(asked.to) ? this.axis.at(-1)?.[1] ?? asked.to : asked.to;
    Object.assign(this, { asked, status });
  }

  /** All of another axis, which an answer has brought. */
  along(axis) { return new TimeRange({ from: -Infinity, to: Infinity }, this.status, axis); }

  get isWhole() { return this.from <= this.status.from && this.to >= this.status.to; }

  holds(time) { return this.from <= time && time < this.to; }

  /** The points of a series that lie in the range, with their counts named as the status names them. */
  points(series, kind) {
    const fields = this.status.fields[kind];
    return series.filter(point => this.holds(point[0])).map(point => {
      const named = { time: point[0], vector: point[fields.length + 1] };
      fields.forEach((field, i) => { named[field] = point[i + 1]; });
      return named;
    });
  }

  sum(series, kind) { return this.total(this.points(series, kind), kind); }

  total(points, kind) {
    return Object.fromEntries(this.status.fields[kind].map(field => [field, sumOf(points, point => point[field])]));
  }

  /** The place on the axis of the step that holds a time, or else of the nearest before it. */
  slotOf(time) { return Math.max(0, this.slots.findLastIndex(start => start <= time)); }

  overlapsGap(slot) {
    const [start, end] = this.axis[slot];
    return this.status.gaps.some(gap => gap.start < end && gap.end > start);
  }
}
