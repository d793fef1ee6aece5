/** The bundled text of a worker. See pkg/build.ts. */
declare module 'worker:*' {
  const text: string
  export default text
}

/** The deflated bytes of a file in a package. See pkg/libraries.ts. */
declare module 'deflated:*' {
  const bytes: Uint8Array<ArrayBuffer>
  export default bytes
}
