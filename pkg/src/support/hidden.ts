// Members that the layers need and that are no part of the public interface. Their symbols are
// registered, because the viewer is bundled apart from the core.

/** Of an instance: ends its idle workers, which start again when needed. Says whether all ended. */
export const END_IDLE = Symbol.for('mapmend.endIdle')

/** Of a fit: the `control` and `fitOptions` that it was made from. */
export const MADE_FROM = Symbol.for('mapmend.madeFrom')
