// How the user types the coordinates of each map, by the label of a notation.

import { recall, remember } from './settings.ts'
import type { Store } from './store.ts'

/** Another system has other notations, so the choice does not carry over. */
function keyOf({ sheet }: Store): string {
  return `${sheet?.id} ${sheet?.control.crs}`
}

export function chosenNotation(store: Store): string | undefined {
  return Object(recall('notations'))[keyOf(store)]
}

export function chooseNotation(store: Store, label: string): void {
  const ofOpenMaps = Object.entries(Object(recall('notations'))).filter(([key]) =>
    store.project.sheets.some(({ id }) => key.startsWith(`${id} `)),
  )
  remember('notations', Object.fromEntries([...ofOpenMaps, [keyOf(store), label]]))
}
