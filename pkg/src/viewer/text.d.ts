/** The content of a file. See pkg/build-viewer.ts. */
declare module 'text:*' {
  const text: string
  export default text
}
