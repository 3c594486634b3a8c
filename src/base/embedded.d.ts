/** The build turns a module that is imported with this suffix into the text of a script, for a worker thread. */
declare module '*?program' {
  const program: string;
  export default program;
}

/** The build compiles a module of AssemblyScript that is imported with this suffix, and gives the binary in base 64. */
declare module '*?kernel' {
  const binary: string;
  export default binary;
}
