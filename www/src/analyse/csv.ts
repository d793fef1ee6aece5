export type Cell = string | number | undefined

/** Spreadsheets run text that starts like a formula, so it gets a leading apostrophe. */
function cellText(cell: Cell): string {
  if (typeof cell !== 'string') return Number.isFinite(cell) ? String(cell) : ''
  const text = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) ? `'${cell}` : cell
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

/** With a byte order mark, without which Excel misreads accented names. */
export function csvFile(rows: Cell[][]): Blob {
  const lines = rows.map((row) => `${row.map(cellText).join(',')}\r\n`)
  return new Blob(['\uFEFF', ...lines], { type: 'text/csv' })
}
