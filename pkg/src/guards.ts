// Checks on arguments that never reach the Rust core, and the handling of aborts.

import type { JobOptions } from './api.js'
import { type ErrorCode, MapmendError } from './errors.js'

export function describe(cause: unknown): string {
  return cause instanceof Error ? cause.message : String(cause)
}

export function checkOption(holds: boolean, message: string): asserts holds {
  if (!holds) throw new MapmendError('invalid-option', message)
}

export function checkJob({ signal, onProgress, priority }: JobOptions): void {
  checkOption(
    signal == null || typeof signal.addEventListener === 'function',
    'signal must be an AbortSignal.',
  )
  checkOption(
    onProgress == null || typeof onProgress === 'function',
    'onProgress must be a function.',
  )
  checkOption(priority == null || Number.isFinite(priority), 'priority must be a number.')
  if (signal?.aborted) throw aborted(signal)
}

export function aborted(signal: AbortSignal): MapmendError {
  return new MapmendError('aborted', 'The work was aborted.', { cause: signal.reason })
}

/** Settles like `work`, or fails as soon as `signal` aborts. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(aborted(signal))
    if (signal.aborted) abort()
    signal.addEventListener('abort', abort, { once: true })
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort))
  })
}

/** A copy that later changes by the caller cannot reach, and that can be sent to a worker. */
export function snapshot<T>(value: T, name: string, code: ErrorCode): T {
  try {
    return structuredClone(value)
  } catch {
    // Frameworks wrap their state in proxies, which only JSON can see through.
    try {
      return JSON.parse(JSON.stringify(value))
    } catch (cause) {
      throw new MapmendError(code, `${name} must be plain data: ${describe(cause)}`, { cause })
    }
  }
}

export function allocate(bytes: number): Uint8ClampedArray<ArrayBuffer> {
  try {
    return new Uint8ClampedArray(bytes)
  } catch (cause) {
    const message = `There is no room for ${Math.ceil(bytes / 2 ** 20)} MB of pixels.`
    throw new MapmendError('out-of-memory', message, { cause })
  }
}
