// Members that the layers need and that are no part of the public interface. Their symbols are
// registered, because the viewer is bundled apart from the core.

/** Of an instance: ends its idle workers, which start again when needed. Says whether all ended. */
export const END_IDLE = Symbol.for('mapmend.endIdle')

/** Of an instance: fetches the reader of annotations, for a file that is still on its way. */
export const START_READER = Symbol.for('mapmend.startReader')

/** Of a fit: the `control` and `fitOptions` that it was made from. */
export const MADE_FROM = Symbol.for('mapmend.madeFrom')
