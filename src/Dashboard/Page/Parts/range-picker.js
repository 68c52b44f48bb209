// The controls of the time range. They offer whole steps, so what is chosen is exactly what is summed.

const RECENT_SPANS_MS = [1, 5, 15, 60, 180, 720, 1440, 10080, 50400].map(minutes => minutes * 6e4);

/** `whole` is the status of all the history. */
function rangePicker(route, range, whole, live) {
  if (!whole.steps.length) return [];
  const go = settings => { location.hash = hrefWith({ page: null, ...settings }); };
  const days = range.status.time_zone === whole.time_zone ? whole.days : range.status.days;
  const edges = [...new Set([...range.axis, ...days, ...live ? [] : whole.axis].flat())].sort((a, b) => a - b);
  const times = (list, chosen) => [...new Set([...list, chosen])].sort((a, b) => a - b).map(t => [t, timeText(t)]);
  const from = Number.isFinite(range.from) ? range.from : range.slots[0] ?? whole.from;
  const to = Number.isFinite(range.to) ? range.to : range.axis.at(-1)?.[1] ?? Math.max(from, whole.to);
  return [
    spanPicker(range.asked, whole, days, live, go),
    picker('From', from, times(edges.filter(time => time < to), from), time => go({ from: time, last: null })),
    picker('To', to, times(edges.filter(time => time > from), to), time => go({ from, to: time, last: null })),
    zonePicker(whole, live, go),
  ];
}

const picker = (label, chosen, options, onchoice) => el('label', {}, label,
  el('select', { onchange: event => onchoice(event.target.value) }, options.map(([value, text]) =>
    el('option', { value, selected: String(value) === String(chosen) }, text))));

/** All, the last while, or a day of the calendar. */
function spanPicker(asked, whole, days, live, go) {
  const least = live ? whole.window_ms : whole.step_ms;
  const spans = RECENT_SPANS_MS.filter(span => (span >= least && span < whole.to - whole.from) || span === asked.last);
  const today = days.findIndex(([start, end]) => start <= Date.now() && Date.now() < end);
  const dayName = ([start, end], i) => !live || today < 0 || (i !== today && end !== days[today][0])
    ? `${weekdayText(start)} ${dateText(start)}`
    : i === today ? 'Today' : 'Yesterday';
  const options = [
    ['all', 'All'], ...spans.map(span => [span, `Last ${span === DAY_MS ? '24 h' : durationText(span)}`]),
    ...days.length > 1 ? days.map((day, i) => [day.join(), dayName(day, i)]).reverse() : [],
  ];
  const chosen =
    asked.last || (asked.from === -Infinity && asked.to === Infinity ? 'all' : `${asked.from},${asked.to}`);
  const isOffered = options.some(([value]) => value === chosen);
  return picker('Range', chosen, isOffered ? options : [...options, [chosen, 'Custom']], value => {
    const [from, to] = value.split(',');
    go(to ? { from, to, last: null } : { last: value, from: null, to: null });
  });
}

/** A live page can show another zone than its history's, such as the browser's. */
function zonePicker(whole, live, go) {
  const zones = [...new Set([whole.time_zone, zoneName, Intl.DateTimeFormat().resolvedOptions().timeZone, 'UTC'])];
  return live && zones.length > 1
    ? picker('Zone', zoneName, zones.map(zone => [zone, zone]),
      zone => go({ zone: zone === whole.time_zone ? null : zone }))
    : el('span', { class: 'muted' }, zoneName);
}
