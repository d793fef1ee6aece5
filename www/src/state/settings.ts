// How the user likes to see things. These outlast a reload, but are no part of the work or of undo.

const PREFIX = 'mapmend.'

export interface Setting<T> {
  value: T
}

/** What was stored under `name`. Nothing if the browser refuses its store, or the entry is damaged. */
export function recall(name: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + name) ?? '')
  } catch {
    return undefined
  }
}

export function remember(name: string, value: unknown): void {
  try {
    localStorage.setItem(PREFIX + name, JSON.stringify(value))
  } catch {
    // The setting then lasts until the page is closed, which is not worth a message.
  }
}

/** A value that is stored whenever it is set. `choices` are the only ones that may come back. */
export function setting(name: string, initial: boolean): Setting<boolean>
export function setting(name: string, initial: number): Setting<number>
export function setting(name: string, initial: string): Setting<string>
export function setting<T extends string>(name: string, initial: T, choices: T[]): Setting<T>
export function setting(name: string, initial: unknown, choices?: unknown[]): Setting<unknown> {
  const stored = recall(name)
  const isSound = choices ? choices.includes(stored) : typeof stored === typeof initial
  let current = isSound ? stored : initial
  return {
    get value() {
      return current
    },
    set value(value) {
      current = value
      remember(name, value)
    },
  }
}
