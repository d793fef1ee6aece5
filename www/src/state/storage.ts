// The project in IndexedDB. Scans and references are large and never change, so each is written
// once, as a part of its own.

import { newId, type Project, type Reference, type Sheet } from './project.ts'

type SavedSheet = Omit<Sheet, 'source'> & {
  /** The key of the part that holds its scan. */
  part: string
}

interface Saved {
  version: typeof VERSION
  revision: string
  currentId?: string
  sheets: SavedSheet[]
  closed: SavedSheet[]
  references: Pick<Reference, 'id' | 'hidden'>[]
}

type Version1 = Omit<Saved, 'version' | 'sheets' | 'closed'> & {
  version?: undefined
  sheets: Omit<SavedSheet, 'part'>[]
}

const VERSION = 2
const STORE = 'work'
const INDEX = 'project'

function migrated(saved: Saved | Version1): Saved {
  if (saved.version === VERSION) return saved
  if (saved.version) throw new Error('It was saved by a later release. Reload this page.')
  // In version 1 each map had a scan to itself, under its own id.
  const sheets = saved.sheets.map((sheet) => ({ ...sheet, part: sheet.id }))
  return { ...saved, version: VERSION, sheets, closed: [] }
}

function result<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })
}

export class Storage {
  #database: Promise<IDBDatabase> | undefined
  /** Of the last project that this tab read or wrote, as are the keys of the scans. */
  #revision: string | undefined
  #scanKeys = new Map<Sheet['source'], string>()
  #isUnread = false

  async load(): Promise<Project | undefined> {
    const store = (await this.#open()).transaction(STORE).objectStore(STORE)
    const found: Saved | Version1 | undefined = await result(store.get(INDEX))
    if (!found) return undefined
    this.#isUnread = true
    const saved = migrated(found)
    const keys = [...new Set([...saved.sheets, ...saved.closed].map(({ part }) => part))]
    const [sources, references] = await Promise.all([
      Promise.all(keys.map((key) => result<Sheet['source']>(store.get(key)))),
      Promise.all(
        saved.references.map(async (it) => ({ ...(await result(store.get(it.id))), ...it })),
      ),
    ])
    const whole = ({ part, ...sheet }: SavedSheet): Sheet => ({
      ...sheet,
      source: sources[keys.indexOf(part)],
    })
    const [sheets, closed] = [saved.sheets.map(whole), saved.closed.map(whole)]
    // Only now, so that work which could not be read is never written over.
    this.#isUnread = false
    this.#revision = saved.revision
    this.#scanKeys = new Map(sources.map((source, i) => [source, keys[i]]))
    return { sheets, closed, references, currentId: saved.currentId }
  }

  /** All or nothing: a failure leaves what was saved before. */
  async save({ sheets, closed = [], references, currentId }: Project): Promise<void> {
    if (this.#isUnread) throw new Error('It would replace saved work that could not be read.')
    const transaction = (await this.#open()).transaction(STORE, 'readwrite')
    const store = transaction.objectStore(STORE)
    const [before, keys] = await Promise.all([
      result<Saved | undefined>(store.get(INDEX)),
      result(store.getAllKeys()),
    ])
    if (before && before.revision !== this.#revision) {
      throw new Error('Another tab has saved newer work. Reload to go on from there.')
    }
    const scanKeys = new Map<Sheet['source'], string>()
    const apart = ({ source, ...sheet }: Sheet): SavedSheet => {
      const part = scanKeys.get(source) ?? this.#scanKeys.get(source) ?? newId()
      scanKeys.set(source, part)
      return { ...sheet, part }
    }
    const saved: Saved = {
      version: VERSION,
      revision: newId(),
      currentId,
      sheets: sheets.map(apart),
      closed: closed.map(apart),
      references: references.map(({ id, hidden }) => ({ id, hidden })),
    }
    const parts = new Map<IDBValidKey, unknown>([
      ...[...scanKeys].map(([source, key]) => [key, source] as const),
      ...references.map((reference) => [reference.id, reference] as const),
    ])
    try {
      for (const [key, part] of parts) if (!keys.includes(key)) store.put(part, key)
      store.put(saved, INDEX)
      for (const key of keys) if (key !== INDEX && !parts.has(key)) store.delete(key)
    } catch (error) {
      // Left alone, the transaction would commit the half that it has.
      transaction.abort()
      throw error
    }
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve
      transaction.onabort = () => reject(transaction.error)
    })
    this.#revision = saved.revision
    this.#scanKeys = scanKeys
  }

  #open(): Promise<IDBDatabase> {
    if (!this.#database) {
      const request = indexedDB.open('mapmend', 1)
      request.onupgradeneeded = () => request.result.createObjectStore(STORE)
      this.#database = result(request)
    }
    return this.#database
  }
}
