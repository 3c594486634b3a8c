const PAGE_SIZE = 1 << 16;

/** A variable or a constant that a kernel exports. */
export interface Global {
  value: number;
}

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  /** Every kernel says how much memory it needs. */
  readonly MEMORY_END: Global;
}

/** The libraries of TypeScript declare WebAssembly only together with the DOM. */
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

/** A kernel's exports, and its memory, which never moves. */
export interface Kernel<Own> {
  readonly exports: Own;
  readonly bytes: Buffer<ArrayBuffer>;
}

/**
 * Returns the function that gives this thread's instance of a kernel. That is undefined without WebAssembly or its
 * vectors, and where a limit on the address space leaves no room for its memory.
 */
export function kernelOf<Own>(binary: string): () => Kernel<Own> | undefined {
  let kernel: Kernel<Own> | undefined;
  let isTried = false;
  return () => {
    if (isTried) return kernel;
    isTried = true;
    try {
      const { exports } = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(binary, 'base64')));
      const { memory, MEMORY_END } = exports;
      memory.grow(Math.ceil((MEMORY_END.value - memory.buffer.byteLength) / PAGE_SIZE));
      kernel = { exports: exports as Own, bytes: Buffer.from(memory.buffer) };
    } catch {
      // Each kernel has a plain twin, which the caller uses then.
    }
    return kernel;
  };
}
