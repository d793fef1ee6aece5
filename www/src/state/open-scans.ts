import type { Mapmend, Scan } from 'mapmend'
import { isSameScan, type ScanChoice } from './project.ts'

/** The scans of the stack. Maps that share a sheet of paper share its pixels. */
export class OpenScans {
  readonly #mm: Mapmend
  #entries: (ScanChoice & { scan: Promise<Scan> })[] = []

  constructor(mm: Mapmend) {
    this.#mm = mm
  }

  of({ source, pageChoice }: ScanChoice): Promise<Scan> {
    const known = this.#entries.find((it) => isSameScan(it, { source, pageChoice }))
    if (known) return known.scan
    const entry = { source, pageChoice, scan: this.#mm.openScan(source, pageChoice) }
    this.#entries.push(entry)
    // A server may be back when the next map asks.
    entry.scan.catch(() => {
      this.#entries = this.#entries.filter((it) => it !== entry)
    })
    return entry.scan
  }

  /** Takes over a scan that is open already. Returns false if it has its own. */
  adopt({ source, pageChoice }: ScanChoice, scan: Scan): boolean {
    if (this.#entries.some((it) => isSameScan(it, { source, pageChoice }))) return false
    this.#entries.push({ source, pageChoice, scan: Promise.resolve(scan) })
    return true
  }

  keepOnly(used: ScanChoice[]): void {
    const unused = this.#entries.filter((entry) => !used.some((it) => isSameScan(it, entry)))
    this.#entries = this.#entries.filter((entry) => !unused.includes(entry))
    for (const { scan } of unused) scan.then((it) => it.dispose()).catch(() => {})
  }
}
