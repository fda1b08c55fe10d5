/** A stylesheet or browser script, bundled and minified into a string at build time. */
declare module '*?embed' {
  const text: string
  export default text
  /** Of the text, in base64, for a content security policy. */
  export const sha256: string
}
