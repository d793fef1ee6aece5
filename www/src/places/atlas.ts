// Fetches the files that www/atlas has made.

export type ReadFile = <Content>(name: string) => Promise<Content>

const MAX_KEPT = 64
const kept = new Map<string, Promise<unknown>>()

async function fetchFromAtlas<Content>(name: string): Promise<Content> {
  const response = await fetch(`${import.meta.env.ATLAS}/${name}.bin`)
  if (!response.ok) throw new Error(`The server answered with status ${response.status}.`)
  return new Response(response.body?.pipeThrough(new DecompressionStream('gzip'))).json()
}

/** The files that were last asked for are kept. One that failed is tried again. */
export function fromAtlas<Content>(name: string): Promise<Content> {
  const file = kept.get(name) ?? fetchFromAtlas(name)
  if (!kept.delete(name)) file.catch(() => kept.delete(name))
  kept.set(name, file)
  if (kept.size > MAX_KEPT) kept.delete([...kept.keys()][0])
  return file as Promise<Content>
}
