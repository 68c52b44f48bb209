// The overview: is the network well, where is it not, and can the feed be trusted.

async function overviewView(context) {
  const { range, status, source } = context;
  const answer = await source.get('overview', range);
  // Held interference reports give rows long after the feed has stopped. Such a step has no data, not zero traffic.
  const totals =
    range.points(answer.totals, 'totals').filter(({ time, ...counts }) => Object.values(counts).some(Boolean));
  const sum = range.total(totals, 'totals');
  const findings = findingsIn(answer.findings, range);
  const over = { range, points: totals };
  const noAttempts = () =>
    !sum.attempts && emptyState('No handover attempt in this range', whyNoAttempts(sum, context));
  return [
    overviewTiles(sum, findings, answer.findings_left_out),
    findingsCard('findings', findings, { range, leftOut: answer.findings_left_out, pageLength: 5 }),
    timeCard({ id: 'success', title: 'Handover success', about: 'All relations', span: 4 }, {
      ...over, axis: 'Rate (%)',
      lines: [
        { name: 'Success', colour: 'series-0', value: successRate },
        { name: 'Preparation', colour: 'series-2', dashed: true, value: preparationRate },
        { name: 'Execution', colour: 'series-3', dashed: true, value: executionRate },
      ],
    }, noAttempts()),
    timeCard({ id: 'volume', title: 'Handover volume', about: 'By the end of each attempt', span: 4 }, {
      ...over, axis: `Attempts per ${durationText(status.step_ms)}`,
      bars: [
        { name: 'Completed', colour: 'series-0', value: point => point.completed },
        { name: 'Failed', colour: 'series-1', value: failedOf },
      ],
    }, noAttempts()),
    causesCard(causesOf(answer.causes, range)),
    worstRelationsCard(answer, context),
    endcCard(answer, over, sum, context),
    feedCard(totals, context),
  ];
}

function whyNoAttempts(sum, { status, source }) {
  if (source.live && !status.steps.length && status.feed?.messages) return 'Figures come when the first window closes.';
  return sum.messages ? 'Other X2AP messages were seen.' : 'No X2AP message was seen either: check the feed.';
}

function overviewTiles(sum, findings, findingsLeftOut) {
  const open = findings.filter(finding => finding.open);
  const bySeverity = [...groupBy(open, finding => finding.severity)].map(([name, all]) => `${all.length} ${name}`);
  const maybeMore = findingsLeftOut > 0 && findings.every(finding => finding.open);
  const conditional = sum.conditional_completed + sum.conditional_failed;
  return tiles(
    tile('tile-success', 'Handover success', percentText(successRate(sum)), `${countText(failedOf(sum))} failed`),
    tile('tile-attempts', 'Attempts', countText(sum.attempts), `plus ${countText(sum.unknown)} of unknown outcome`),
    tile('tile-ping-pong', 'Ping-pong', percentText(ratio(sum.ping_pongs, sum.completed)),
      `${countText(sum.ping_pongs)} of the completed`),
    tile('tile-conditional', 'Conditional success', percentText(ratio(sum.conditional_completed, conditional)),
      conditional ? `of ${countText(conditional)} that were needed` : 'none seen'),
    tile('tile-endc', 'EN-DC success', percentText(ratio(sum.endc_completed, sum.endc_attempts)),
      sum.endc_attempts ? `of ${counted(sum.endc_attempts, 'SgNB addition')}` : 'none seen'),
    tile('tile-findings', 'Open findings', countText(open.length) + (maybeMore ? '+' : ''),
      bySeverity.join(', ') || 'none'));
}

function endcCard(answer, over, sum, { range, source }) {
  const head = { id: 'endc', title: 'EN-DC', about: 'SgNB additions, and the worst anchor cells', span: 6 };
  if (!sum.endc_attempts) return card(head, emptyState('No SgNB addition in this range'));
  const rows = worstFirst(answer.anchors.map(({ cell, endc }) => ({ cell, ...range.sum(endc, 'endc') }))
    .filter(row => failedOf(row) > 0));
  const chart = timeChart({
    ...over, axis: 'Rate (%)', height: 190, label: 'EN-DC success over time',
    lines: [{ name: 'Success', colour: 'series-0', value: point => ratio(point.endc_completed, point.endc_attempts) }],
  });
  const columns = [
    cellColumn('Anchor cell', row => row.cell), countColumn('Attempts', row => row.attempts),
    countColumn('Failed', failedOf), successColumn('Success', row => row),
  ];
  const csv = () => rows.map(({ cell, ...counts }) =>
    ({ ...csvCell('anchor_', cell), ...counts, success_rate: successRate(counts) }));
  return card({ ...head, csv: rows.length ? csv : chart.csv },
    chart.body,
    rows.length > 0 && dataTable('anchors', columns, rows, 4),
    leftOutNote(answer.anchors_left_out, 'anchor cells with failures', range, source));
}
