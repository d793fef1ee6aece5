// Workers and feature checks, in a browser and in Node.

import { MapmendError } from '../api/errors.js'
import { node } from '../support/node.js'
import { answer, type Reply, type Request } from '../worker/serve.js'

/** The page's end of a worker. */
export interface Port {
  post(request: Request, transfer: ArrayBuffer[]): void
  /** Whether it keeps a Node process alive. */
  setBusy(busy: boolean): void
  end(): void
}

export interface Listener {
  onReply(reply: Reply): void
  onCrash(cause: unknown): void
}

export type Connect = (listener: Listener) => Port

export const hasWorkers: boolean = node !== undefined || typeof Worker !== 'undefined'

export function coreCount(): number {
  return (
    node?.getBuiltinModule('node:os').availableParallelism() ??
    globalThis.navigator?.hardwareConcurrency ??
    2
  )
}

/** A module of one function that uses a SIMD instruction. */
const SIMD_PROBE = 'AGFzbQEAAAABBQFgAAF7AwIBAAoIAQYAQQD9Dws='

/** Refuses a platform that would only fail later, and obscurely. */
export function checkSupport(): void {
  const lacking = whatIsLacking()
  if (!lacking) return
  const wanted = 'Chrome or Edge 110, Firefox 115, Safari 16.4 or Node 20.16, or later'
  throw new MapmendError('unsupported', `mapmend cannot run here: ${lacking}. It needs ${wanted}.`)
}

function whatIsLacking(): string | undefined {
  if (typeof WebAssembly !== 'object') return 'WebAssembly is missing or switched off'
  const probe = Uint8Array.from(atob(SIMD_PROBE), (character) => character.charCodeAt(0))
  if (!WebAssembly.validate(probe)) return 'WebAssembly has no SIMD'
  // Of all that the package uses, Chrome and Firefox got this last.
  if (!('toSorted' in Array.prototype)) return 'JavaScript is older than ES2023'
  const isOldNode = globalThis.process?.versions?.node && !hasWorkers
  return isOldNode ? 'Node is too old' : undefined
}

const blobAddresses = new Map<string, string>()

interface Policy {
  createScriptURL(address: string): string
}

let policy: Policy | undefined

/** A page that requires Trusted Types starts workers only from addresses that a policy has passed. */
function trusted(address: string): string {
  const { trustedTypes } = globalThis as {
    trustedTypes?: { createPolicy(name: string, rules: Policy): Policy }
  }
  const rules: Policy = { createScriptURL: (own) => own }
  try {
    policy ??= trustedTypes?.createPolicy('mapmend', rules) ?? rules
  } catch {
    // The page's default policy may still pass the address.
    policy = rules
  }
  return policy.createScriptURL(address)
}

function startWorker(address: string): Worker {
  try {
    return new Worker(trusted(address), { name: 'mapmend' })
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw cause
    throw new Error('The content security policy must have `mapmend` in `trusted-types`.', {
      cause,
    })
  }
}

export function inWorker(text: string): Connect {
  return ({ onReply, onCrash }) => {
    if (node) {
      const { Worker } = node.getBuiltinModule('node:worker_threads')
      const worker = new Worker(text, { eval: true, execArgv: [] })
      worker.on('message', onReply).on('error', onCrash)
      worker.on('exit', (code) => onCrash(`It ended with code ${code}.`))
      return {
        post: (request, transfer) => worker.postMessage(request, transfer),
        setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
        end: () => void worker.terminate(),
      }
    }
    const address =
      blobAddresses.get(text) ?? URL.createObjectURL(new Blob([text], { type: 'text/javascript' }))
    blobAddresses.set(text, address)
    const worker = startWorker(address)
    worker.onmessage = (event) => onReply(event.data)
    worker.onerror = (event) => {
      event.preventDefault()
      onCrash(
        event.message ||
          'It could not start. A content security policy must allow `worker-src blob:`.',
      )
    }
    return {
      post: (request, transfer) => worker.postMessage(request, transfer),
      setBusy: () => {},
      end: () => worker.terminate(),
    }
  }
}

export function inline(service: object): Connect {
  return ({ onReply }) => ({
    // A task for each request lets timers and aborts in between.
    post: (request) => void setTimeout(() => answer(service, request).then(onReply)),
    setBusy: () => {},
    end: () => {},
  })
}
