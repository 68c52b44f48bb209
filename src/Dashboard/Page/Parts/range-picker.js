// The controls of the time range. They offer whole steps, so what is chosen is exactly what is summed.

const RECENT_SPANS_MS = [1, 5, 15, 60, 180, 720, 1440, 10080].map(minutes => minutes * 6e4);

function rangePicker(route, range) {
  const { steps, step_ms: step, from: oldest, to: newest } = range.status;
  if (!steps.length) return [];
  const go = settings => { location.hash = hrefWith({ page: null, ...settings }); };
  const select = (label, chosen, options, onchoice) => el('label', {}, label,
    el('select', { onchange: event => onchoice(event.target.value) }, options.map(([value, text]) =>
      el('option', { value, selected: String(value) === String(chosen) }, text))));
  const times = (list, chosen) => [...new Set([...list, chosen])].sort((a, b) => a - b).map(t => [t, timeText(t)]);

  const custom = !route.last && (route.from || route.to);
  const spans = RECENT_SPANS_MS.filter(span => (span >= step && span < newest - oldest) || span === Number(route.last));
  const from = Number.isFinite(range.from) ? range.from : steps[0];
  const to = Number.isFinite(range.to) ? range.to : Math.max(steps.at(-1) + step, floorTo(range.end, step));
  return [
    select('Range', custom ? 'custom' : route.last ?? '',
      [['', 'All'], ...spans.map(span => [span, `Last ${durationText(span)}`]),
        ...custom ? [['custom', 'Custom']] : []],
      last => go({ last, from: null, to: null })),
    select('From', from, times(steps.filter(start => start < to), from), time => go({ from: time, last: null })),
    select('To', to, times(steps.map(start => start + step).filter(end => end > from), to),
      time => go({ from, to: time, last: null })),
    el('span', { class: 'muted' }, 'UTC'),
  ];
}
