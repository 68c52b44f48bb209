// The feed's own health, which every view shows: a blind probe must never look like a quiet network.

const SILENCE_MS = 30_000, HARMFUL_SHARE = 0.001;

/** Gives a level, a word for it, and the sentences that say why. */
function feedVerdict(status, live) {
  const { feed, gaps, recent } = status;
  const verdict = (level, word, ...reasons) => ({ level, word, reasons: [...reasons, ...feed?.diagnosis ?? []] });
  const readsFrames = feed?.reads_frames;
  if (readsFrames && !feed.frames) {
    return verdict('critical', 'No frames', `No frame has been read${live ? ' yet' : ''}.`);
  }

  // Rows come through Kafka only once in a window.
  if (feed?.since_last_frame_ms >= SILENCE_MS + (readsFrames ? 0 : 2 * status.window_ms)) {
    return verdict('critical', 'Silent', `No ${readsFrames ? 'frame' : 'record'} has come for ` +
      `${durationText(feed.since_last_frame_ms)}. The figures are old, and say nothing of the network now.`);
  }
  if (readsFrames && !feed.messages) {
    return verdict('critical', 'No X2AP', `${counted(feed.frames, 'frame')} held no X2AP message.`);
  }
  const quietSince = recent?.end ?? status.from;
  if (live && readsFrames && quietSince && feed.clock - quietSince > 2 * status.window_ms + SILENCE_MS) {
    return verdict('critical', 'No X2AP', `Frames arrive, but none has held X2AP since ${timeText(quietSince)}.`);
  }

  // Months of good service must not dilute a loss that has just begun.
  const [seen, when] = live && recent ? [recent, ' in the last window'] : [feed ?? {}, ''];
  const reasons = [
    [ratio(seen.probe_loss, seen.messages + seen.probe_loss), `of the SCTP DATA never reached the probe${when}`],
    [ratio(seen.undecodable, seen.messages), `of the messages were undecodable${when}`],
    [ratio(feed?.dropped, feed?.frames + feed?.dropped), 'of the frames were dropped before analysis'],
  ].filter(([share]) => share >= HARMFUL_SHARE).map(([share, text]) => `${percentText(share)} ${text}.`);
  const impaired = reasons.length > 0 || feed?.diagnosis.length > 0;
  const held = gaps.filter(gap => gap.end > Math.max(status.from, live ? status.to - DAY_MS : 0));
  if (held.length) {
    reasons.push(`Traffic is missing for ${durationText(sumOf(held, gap => gap.end - gap.start))}, ` +
      `in ${counted(held.length, 'gap')}; the last ended at ${timeText(held.at(-1).end)}.`);
  }
  if (impaired) return verdict('major', 'Impaired', ...reasons);
  if (held.length) return verdict('minor', 'Has gaps', ...reasons);

  // Only the process that reads the feed knows how it is doing.
  return feed ? verdict('good', 'Healthy') : verdict('minor', status.to ? `Until ${timeText(status.to)}` : 'Unknown');
}

/** The part of the overview that follows each poll of the status. */
function feedFacts(status, live) {
  const { feed } = status;
  if (!feed?.reads_frames) return note('Frames are counted by the process that reads them, which this is not.');
  const age = feed.since_last_frame_ms;
  return [
    facts([
      ['Frames', countText(feed.frames)], ['X2AP messages', countText(feed.messages)],
      ['Undecodable', countText(feed.undecodable)], ['Missed by the probe', countText(feed.probe_loss)],
      ['Frames dropped', countText(feed.dropped)],
      age == null
        ? ['Last frame', timeText(feed.clock)]
        : ['Last frame', age < 1000 ? 'just now' : `${durationText(age)} ago`],
    ]),
    note(`These count ${live ? 'since the service started' : 'the whole input'}, whatever the range.`),
  ];
}

function feedCard(totals, { range, status, source }) {
  const counters = status.feed?.counters ?? [];
  const chart = timeChart({
    range, points: totals, height: 190, label: 'X2AP messages over time',
    axis: `Messages per ${durationText(status.step_ms)}`,
    bars: [
      { name: 'Decoded', colour: 'series-0', value: point => point.messages - point.undecodable },
      { name: 'Undecodable', colour: 'series-1', value: point => point.undecodable },
      { name: 'Missed by the probe', colour: 'series-3', value: point => point.probe_loss },
    ],
  });
  return card({ id: 'feed', title: 'Feed health', about: 'What the probe saw', span: 6, csv: chart.csv },
    chart.csv && chart.body,
    el('div', { id: 'feed-facts' }, feedFacts(status, source.live)),
    counters.length > 0 && el('details', {}, el('summary', {}, 'All counters'),
      facts(counters.map(({ name, count }) => [sentenceCase(name), countText(count)]))));
}
