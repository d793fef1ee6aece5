// The sample map has one red spot, at York. These find it in what a page shows.

import assert from 'node:assert/strict'
import { setTimeout as pause } from 'node:timers/promises'

export const YORK = [-1.082, 53.96]

/** The view that the test pages take, with zoom levels of 256 pixels. */
export const VIEW = { center: [-1.6, 54.1], zoom: 7 }

export function isRed([red, green, blue]) {
  return red > 170 && green < 90 && blue < 90
}

/** How many CSS pixels right of and below the middle of `VIEW` a place lies. */
export function offsetOf(place) {
  const mercator = ([lon, lat]) => [
    lon / 360,
    -Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI),
  ]
  const [there, middle] = [place, VIEW.center].map(mercator)
  return [0, 1].map((axis) => (there[axis] - middle[axis]) * 256 * 2 ** VIEW.zoom)
}

/** The centre of what is red on the screen, from the middle of an element, or nothing. */
export async function redSpot(locator) {
  const png = await locator.screenshot({ scale: 'css' })
  return locator.page().evaluate(async (base64) => {
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))
    const image = await createImageBitmap(new Blob([bytes]))
    const { width, height } = image
    const context = new OffscreenCanvas(width, height).getContext('2d')
    context.drawImage(image, 0, 0)
    const { data } = context.getImageData(0, 0, width, height)
    let [count, x, y] = [0, 0, 0]
    for (let pixel = 0; pixel < width * height; pixel++) {
      if (data[4 * pixel] <= 180 || data[4 * pixel + 1] >= 90 || data[4 * pixel + 2] >= 90) continue
      count++
      x += (pixel % width) + 0.5
      y += Math.floor(pixel / width) + 0.5
    }
    return count < 20 ? undefined : [x / count - width / 2, y / count - height / 2]
  }, png.toString('base64'))
}

/** Tries `check` until it passes, since tiles come and fade in when they will. */
export async function eventually(check) {
  const deadline = Date.now() + 60_000
  for (;;) {
    try {
      return await check()
    } catch (failure) {
      if (Date.now() > deadline) throw failure
      await pause(150)
    }
  }
}

/** Leaflet rounds its own origin to whole pixels, which takes up most of the one allowed. */
export function assertLandmark(locator, place = YORK) {
  return eventually(async () => {
    const [found, wanted] = [await redSpot(locator), offsetOf(place)]
    assert.ok(
      found && Math.hypot(found[0] - wanted[0], found[1] - wanted[1]) < 1,
      `${locator}: the landmark is at ${found}, and belongs at ${wanted}`,
    )
  })
}
