// The list of findings, for the overview and for a cell.

const SEVERITIES = ['minor', 'major', 'critical'];

/** Those that were open at some time in the range. `open` is as at its end. */
function findingsIn(findings, range) {
  return findings.filter(finding => finding.opened <= range.to && (finding.closed ?? Infinity) > range.from)
    .map(finding => ({ ...finding, open: finding.closed == null || finding.closed > range.to }))
    .sort((a, b) => b.open - a.open || gravity(b) - gravity(a) || b.opened - a.opened || a.id.localeCompare(b.id));
}

const gravity = finding => SEVERITIES.indexOf(finding.severity);

/** Evidence that was too long has been cut, and is then no JSON. */
function evidenceOf(finding) {
  try { return JSON.parse(finding.evidence) ?? {}; } catch { return {}; }
}

function findingPlace({ cell, other_cell, enb, other_enb }) {
  const links = cell ? [cell, other_cell].filter(Boolean).map(cellLink) : [enb, other_enb].filter(Boolean).map(enbLink);
  return links.length ? el('div', { class: 'stack' }, links) : null;
}

function findingsCard(id, findings, { span, leftOut = 0, pageLength }) {
  const columns = [
    {
      title: 'Severity', value: finding => -gravity(finding),
      show: finding => badge(finding.open ? finding.severity : 'closed', finding.open ? finding.severity : 'closed'),
    },
    {
      title: 'Finding', wide: true, value: finding => finding.kind,
      show: finding => [el('b', {}, sentenceCase(finding.kind)), el('div', { class: 'muted' }, finding.text)],
    },
    { title: 'Where', value: finding => nameOf(finding.cell ?? finding.enb), show: findingPlace },
    {
      title: 'Opened (UTC)', value: finding => finding.opened,
      show: finding => [timeText(finding.opened),
        !finding.open && el('div', { class: 'muted' }, `for ${durationText(finding.closed - finding.opened)}`)],
    },
  ];
  const csv = () => findings.map(finding => ({
    severity: finding.severity, kind: finding.kind, opened: isoText(finding.opened), closed: isoText(finding.closed),
    ...csvCell('', finding.cell), ...csvCell('other_', finding.other_cell), enb: finding.enb,
    other_enb: finding.other_enb, text: finding.text, evidence: finding.evidence,
  }));
  const open = findings.filter(finding => finding.open).length;
  const about = findings.length > 0 && `${countText(open)} open, ${countText(findings.length - open)} closed`;
  return card({ id, title: 'Findings', about, span, csv: findings.length > 0 && csv },
    findings.length ? dataTable(id, columns, findings, pageLength) : emptyState('No findings in this range'),
    leftOut > 0 && note(`${countText(leftOut)} more, closed or less grave, are left out. The findings table has all.`));
}
