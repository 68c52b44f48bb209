// The arithmetic of the page. Answers hold counts, and every rate is made here from their sums.

const sumOf = (items, value) => items.reduce((sum, item) => sum + value(item), 0);

const ratio = (dividend, divisor) => divisor ? dividend / divisor : null;

const successRate = counts => ratio(counts.completed, counts.attempts);

const preparationRate = counts => ratio(counts.prepared, counts.attempts);

const executionRate = counts => ratio(counts.completed, counts.prepared);

const failedOf = counts => counts.attempts - counts.completed;

const flaggedShare = counts => ratio(counts.flagged_prb_ms, counts.observed_prb_ms);

/** Settles ties by the rows' cells, so that the order does not depend on the answer's. */
function byIdentity(a, b) {
  const [first, second] = [a, b].map(row => `${row.source ?? row.cell} ${row.target}`);
  return first.length - second.length || (first > second) - (first < second);
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

/** The lower end of the failure rate's 95 % Wilson interval with one failure put down to chance, as in Ranking.cs. */
function sureFailureRate(counts) {
  const z = 1.96, n = counts.attempts, failed = failedOf(counts) - 1;
  if (failed <= 0) return 0;
  return (failed + z * z / 2 - z * Math.sqrt(failed * (n - failed) / n + z * z / 4)) / (n + z * z);
}

/** For each PRB, the share of the observed time for which some interference points flagged it. */
function prbShares(points) {
  const observed = [], flagged = [];
  for (const { vector, prbs, observed_ms } of points) {
    for (let prb = 0, at = 0, level = 0; prb < prbs; prb++) {
      if (vector[at] === prb) {
        level = vector[at + 1];
        at += 2;
      }
      observed[prb] = (observed[prb] ?? 0) + observed_ms;
      flagged[prb] = (flagged[prb] ?? 0) + level;
    }
  }
  return flagged.map((ms, prb) => ratio(ms, observed[prb]));
}

/** The part of a victim's flagged time that lies on PRBs which the other flagged, weighed by how long it did. */
const overlapOf = (victim, other) =>
  ratio(victim.reduce((sum, share, prb) => sum + share * (other[prb] ?? 0), 0), sumOf(victim, share => share));

/** Joins the histograms of latency points into [upper bound in µs, count] pairs, by rising bound. */
function histogramOf(points) {
  const counts = new Map();
  for (const { vector } of points) {
    for (let at = 0; at < vector.length; at += 2) {
      counts.set(vector[at], (counts.get(vector[at]) ?? 0) + vector[at + 1]);
    }
  }
  return [...counts].sort((a, b) => a[0] - b[0]);
}

/** The upper bound of the bucket that holds a percentile. */
function percentileOf(histogram, percent) {
  let rank = Math.ceil(percent * sumOf(histogram, ([, count]) => count) / 100);
  return histogram.find(([, count]) => (rank -= count) <= 0)?.[0] ?? null;
}

/** The causes of attempts that count in the rates, most frequent first. */
function causesOf(causes, range) {
  return causes.filter(cause => !cause.conditional)
    .map(cause => ({ ...cause, count: range.sum(cause.series, 'causes').count }))
    .filter(cause => cause.count > 0).sort((a, b) => b.count - a.count);
}
