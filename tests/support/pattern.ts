/** A test pattern of fine hatching over colour ramps. It stands alone, so that pages can run it too. */
export function testPattern(width, height) {
  const data = new Uint8ClampedArray(4 * width * height)
  const pixels = new Uint32Array(data.buffer)
  for (let y = 0; y < height; y++) {
    const green = Math.floor((255 * y) / height) << 8
    for (let x = 0; x < width; x++) {
      const blue = x % 32 < 2 || y % 32 < 2 || (x + y) % 5 === 0 ? 0 : 255
      pixels[y * width + x] = Math.floor((255 * x) / width) | green | (blue << 16) | (255 << 24)
    }
  }
  return { width, height, data }
}
