// Numbers and times as text. Times are in the zone that the status names, so a shared link reads the same everywhere.

const NO_VALUE = '–';
const WHOLE_NUMBER = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const SHORT_NUMBER = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });

const countText = count => count == null ? NO_VALUE : WHOLE_NUMBER.format(count);

const counted = (count, noun) => `${countText(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Rounding never turns a few failures into 100 %, nor a few into none. */
function percentText(share) {
  if (share == null) return NO_VALUE;
  const text = (share * 100).toFixed(1);
  if (text === '100.0' && share < 1) return '>99.9 %';
  return text === '0.0' && share > 0 ? '<0.1 %' : `${text} %`;
}

const latencyText = us => us == null ? NO_VALUE : `${us < 1e5 ? (us / 1000).toFixed(1) : countText(us / 1000)} ms`;

function durationText(ms) {
  const [size, unit] = [[864e5, 'd'], [36e5, 'h'], [6e4, 'min'], [1000, 's']]
    .find(([size]) => ms >= size && (ms % size === 0 || ms >= 3 * size)) ?? [1000, 's'];
  return `${ms < 1000 ? ms / 1000 : Math.round(ms / size)} ${unit}`;
}

const isoText = time => time == null ? null : new Date(time).toISOString();

let zoneName = null, wallClock = null;

/** A browser that does not know a zone shows UTC, and says so. */
function useZone(name) {
  if (name === zoneName) return;
  try {
    // Swedish writes dates as ISO 8601 does.
    wallClock = new Intl.DateTimeFormat('sv-SE', { timeZone: name, dateStyle: 'short', timeStyle: 'medium' });
    zoneName = name;
  } catch {
    useZone('UTC');
  }
}

/** As 2026-03-29 14:05:00. */
const wallText = time => wallClock.format(time);

const dateText = time => wallText(time).slice(0, 10);

const weekdayText = time => new Date(dateText(time)).toUTCString().slice(0, 3);

/** Shows seconds only where there are any. When the clocks go back an hour comes twice, and the second says so. */
function timeText(time) {
  if (time == null) return NO_VALUE;
  const text = wallText(time);
  return text.slice(0, time % 6e4 ? 19 : 16) + (text === wallText(time - 36e5) ? ' (again)' : '');
}

const instantText = time => wallText(time) + isoText(time).slice(19, 23);

const periodText = ([from, to]) => `${weekdayText(from)} ${timeText(from)} to ${weekdayText(to)} ${timeText(to)}`;

const wordsOf = label => label.replaceAll('_', ' ').replace(/\b(pci|scg|prbs?|sctp|hii|earfcn|tsn|ip)\b/g,
  word => word.toUpperCase()).replace('x2ap', 'X2AP').replace('sgnb', 'SgNB').replace('enb', 'eNB')
  .replace('ping pong', 'ping-pong').replace('one way', 'one-way');

const sentenceCase = label => wordsOf(label).replace(/^./, first => first.toUpperCase());

/** A cause without its group, or the outcome where the protocol gives no cause. */
const causeText = ({ outcome, cause }) => cause ? cause.replace(/^radioNetwork\//, '') : wordsOf(outcome);
