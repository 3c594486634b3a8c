/** The build turns a module that is imported with this suffix into the text of a script, for a worker thread. */
declare module '*?program' {
  const program: string;
  export default program;
}
