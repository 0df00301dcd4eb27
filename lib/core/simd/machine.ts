const PAGE = 65536;

/** Bytes after the input that a vector may read. */
export const PADDING = 256;

const compiled = new Map<string, WebAssembly.Module>();

function compile(base64: string): WebAssembly.Module {
  let module = compiled.get(base64);
  if (!module) {
    const text = atob(base64);
    const code = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) code[i] = text.charCodeAt(i);
    compiled.set(base64, module = new WebAssembly.Module(code));
  }
  return module;
}

/** A WebAssembly module's memory, with views that follow it as it grows. The code is compiled on first use. */
export class Machine<Exports> {
  bytes: Uint8Array;
  words: Int32Array;
  /** Whether any code has been given the memory, and so may keep something in it. */
  isLinked = false;
  readonly #memory: WebAssembly.Memory;
  readonly #code: string;
  #exports: Exports | undefined;

  constructor(base64: string, size: number) {
    this.#code = base64;
    this.#memory = new WebAssembly.Memory({ initial: Math.ceil(size / PAGE) });
    this.bytes = new Uint8Array(this.#memory.buffer);
    this.words = new Int32Array(this.#memory.buffer);
  }

  get exports(): Exports {
    return this.#exports ??= this.link<Exports>(this.#code);
  }

  /** The exports of a module that works in this memory. */
  link<Others>(base64: string): Others {
    this.isLinked = true;
    return new WebAssembly.Instance(compile(base64), { env: { memory: this.#memory } }).exports as Others;
  }

  /** Makes the memory at least this large. Views taken before are void if it grows. */
  reserve(size: number): void {
    if (size <= this.bytes.length) return;
    this.#memory.grow(Math.ceil((size * 1.25 - this.bytes.length) / PAGE));
    this.bytes = new Uint8Array(this.#memory.buffer);
    this.words = new Int32Array(this.#memory.buffer);
  }

  /** Copies input to `at`, and follows it with quotes and NULs, one of which stops every vector loop. */
  load(input: Uint8Array, at: number): void {
    const end = at + input.length;
    this.reserve(end + PADDING);
    this.bytes.set(input, at);
    for (let i = 0; i < PADDING; i++) this.bytes[end + i] = i % 2 === 0 ? 0 : 0x22;
  }
}
