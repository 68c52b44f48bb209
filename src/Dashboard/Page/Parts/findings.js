// The list of findings, for the overview and for a cell.

const SEVERITIES = ['minor', 'major', 'critical'];

/** Those that were open at some time in the range. `open` is as at its end. The most harmful come first. */
function findingsIn(findings, range) {
  return findings.filter(finding => finding.opened <= range.to && (finding.closed ?? Infinity) > range.from)
    .map(finding => ({ ...finding, open: finding.is_open || finding.closed > range.to }))
    .sort((a, b) => b.open - a.open || b.harm - a.harm || gravity(b) - gravity(a)
      || b.opened - a.opened || a.id.localeCompare(b.id));
}

/** A fault begins before there is evidence enough to open its finding. */
const sinceOfFinding = finding => Math.min(finding.start ?? Infinity, finding.opened);

const gravity = finding => SEVERITIES.indexOf(finding.severity);

/** Evidence that was too long has been cut, and is then no JSON. */
function evidenceOf(finding) {
  try { return JSON.parse(finding.evidence) ?? {}; } catch { return {}; }
}

function findingPlace({ cell, other_cell, enb, other_enb }) {
  const links = cell ? [cell, other_cell].filter(Boolean).map(cellLink) : [enb, other_enb].filter(Boolean).map(enbLink);
  return links.length ? el('div', { class: 'stack' }, links) : null;
}

function findingsCard(id, findings, { range, leftOut = 0, pageLength }) {
  const columns = [
    {
      title: 'Severity', value: finding => -gravity(finding),
      show: finding => badge(finding.open ? finding.severity : 'closed', finding.open ? finding.severity : 'closed'),
    },
    {
      title: 'Finding', wide: true, value: finding => finding.kind,
      show: finding => [el('b', {}, sentenceCase(finding.kind)), el('div', { class: 'muted' }, finding.text),
        finding.check && el('div', { class: 'check' }, el('b', {}, 'Check first: '), finding.check)],
    },
    { title: 'Where', value: finding => nameOf(finding.cell ?? finding.enb), show: findingPlace },
    countColumn('Lost', finding => finding.harm),
    ...findings.some(finding => finding.trend) ? [{
      title: 'Evidence', value: finding => sumOf(range.points(finding.trend, 'trend'), point => point.bad),
      show: finding => sparkline(range, range.points(finding.trend, 'trend')),
    }] : [],
    {
      title: 'Since', value: sinceOfFinding,
      show: finding => [timeText(floorTo(sinceOfFinding(finding), 6e4)),
        !finding.open && el('div', { class: 'muted' },
          finding.root ? 'now part of another' : `for ${durationText(finding.closed - sinceOfFinding(finding))}`)],
    },
  ];
  const csv = () => findings.map(finding => ({
    severity: finding.severity, kind: finding.kind, opened: isoText(finding.opened), closed: isoText(finding.closed),
    ...csvCell('', finding.cell), ...csvCell('other_', finding.other_cell), enb: finding.enb,
    other_enb: finding.other_enb, text: finding.text, evidence: finding.evidence, harm: finding.harm,
    check: finding.check,
  }));
  const open = findings.filter(finding => finding.open).length;
  const about = findings.length > 0
    && `${countText(open)} open, ${countText(findings.length - open)} closed; by the handovers that each has lost`;
  return card({ id, title: 'Findings', about, csv: findings.length > 0 && csv },
    findings.length ? dataTable(id, columns, findings, pageLength) : emptyState('No findings in this range'),
    findings.some(finding => finding.trend?.length) && sparkLegend('All that was watched', 'Share affected'),
    leftOut > 0
      && note(`${countText(leftOut)} more, closed or less harmful, are left out. The findings table has all.`));
}
