/** Hands a file to the browser's downloads. */
export function download(content: Blob | string | Uint8Array<ArrayBuffer>, name: string): void {
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }))
  Object.assign(document.createElement('a'), { href, download: name }).click()
  // The browser gives no sign of when it has read the blob.
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}
