// Which of the compared methods to recommend.

import type { Method, MethodScore } from 'mapmend'

/** By what share two mean errors of `count` points may well differ by chance. */
function chance(count: number): number {
  return Math.max(0.1, 0.7 / Math.sqrt(count))
}

/**
 * The method that predicts best without folding. Smooth goes first if it does about as well, since
 * it cannot fold when points are added either. `folds` tells whether a method folds the map as it
 * would really be fitted, which may differ from how it was scored.
 */
export async function recommended(
  scores: MethodScore[],
  folds: (method: Method) => Promise<boolean>,
): Promise<MethodScore | undefined> {
  // A method that could not predict the hardest points would look better than it is.
  const most = Math.max(...scores.map(({ heldOutError }) => heldOutError.count))
  const rank = ({ method, heldOutError: { mean } }: MethodScore): number =>
    method === 'smooth' ? mean / (1 + chance(most)) : mean
  const candidates = scores
    .filter(
      (it) => it.folds === 0 && it.heldOutError.count >= 0.9 * most && Number.isFinite(rank(it)),
    )
    .sort((a, b) => rank(a) - rank(b))
  for (const score of candidates) if (!(await folds(score.method))) return score
  return undefined
}
