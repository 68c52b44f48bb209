// The time range, and the reading of series within it.

const floorTo = (time, step) => Math.floor(time / step) * step;

class TimeRange {
  /** `from` and `to` are whole steps, or infinite where open. `start` and `end` are the ends of a time axis. */
  constructor(route, status) {
    const step = status.step_ms;
    const given = key => /^\d{1,14}$/.test(route[key] ?? '') ? Number(route[key]) : null;

    // The axis runs on to the feed's clock, so that time without rows shows as such.
    const clock = Math.max(status.feed?.clock ?? 0, ...status.gaps.map(gap => gap.end));
    const newest = Math.max(status.to ?? 0, floorTo(clock, status.timeline_step_ms));
    const from = given('last') ? Math.max(0, newest - given('last')) : given('from');
    this.from = from === null ? -Infinity : floorTo(from, step);
    this.to = given('to') === null ? Infinity : Math.max(this.from, floorTo(given('to') + step - 1, step));
    this.start = Math.max(this.from, status.from ?? newest);
    this.end = Math.min(this.to, newest);
    this.status = status;
  }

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

  /** The start of each step along a time axis. Where empty steps would swamp it, only those near rows are kept. */
  slots(step) {
    const first = floorTo(this.start, step);
    const count = Math.max(0, Math.ceil((this.end - first) / step));
    const run = (start, length) => Array.from({ length }, (_, i) => start + i * step);
    if (count <= 1000) return run(first, count);
    const held = this.status.steps.flatMap(start => run(start, Math.min(this.status.step_ms / step, 1000) + 1));
    return [...new Set(held)].filter(time => first <= time && time < this.end);
  }

  overlapsGap(time, step) { return this.status.gaps.some(gap => gap.start < time + step && gap.end > time); }
}
