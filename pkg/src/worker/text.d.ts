/** The bundled text of a worker. See pkg/build.ts. */
declare module 'worker:*' {
  const text: string
  export default text
}
