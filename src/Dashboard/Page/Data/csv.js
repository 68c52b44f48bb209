// CSV export (RFC 4180).

/** A spreadsheet runs text that starts like a formula, so such text gets a leading apostrophe. */
function csvField(value) {
  if (value == null) return '';
  if (typeof value !== 'string') return String(value);
  const text = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/.test(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}

/** Saves records, which are objects with the same keys. The byte order mark tells spreadsheets that it is UTF-8. */
function saveCsv(name, records) {
  const lines = [Object.keys(records[0]), ...records.map(Object.values)].map(line => line.map(csvField).join(','));
  const href = URL.createObjectURL(new Blob(['\ufeff', lines.join('\r\n'), '\r\n'], { type: 'text/csv' }));
  el('a', { href, download: `x2stream-${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const csvCell = (prefix, cell) => ({ [`${prefix}cell`]: cell, [`${prefix}name`]: cellNames.get(cell) });
