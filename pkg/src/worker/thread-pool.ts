// Stands in for wasm-bindgen-rayon's own script. The page starts the threads, so that it can
// end them and hears when one fails; this only hands over what they need.

import type { wbg_rayon_PoolBuilder } from '../../wasm/threads/mapmend.js'

export interface PoolPlan {
  memory: WebAssembly.Memory
  builder: wbg_rayon_PoolBuilder
}

export async function startWorkers(
  _module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  builder: wbg_rayon_PoolBuilder,
): Promise<PoolPlan> {
  return { memory, builder }
}
