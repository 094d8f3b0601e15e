// Readable names for C++ (Itanium and MSVC) and Rust (legacy and v0) symbols.
import wasmBytes from 'gecko-profiler-demangle/index_bg.wasm';
import { ByteReader } from '../io/byte-reader';
import { LIMITS } from '../io/limits';

/** The library takes anything else for a bare type, and would turn `f` into `float`. */
const MANGLED = /^(?:_{1,4}Z|_{1,2}R[CMXYNIB]|\?)/;

interface Demangler {
  memory: { buffer: ArrayBuffer };
  __wbindgen_malloc(size: number, alignment: number): number;
  __wbindgen_free(pointer: number, size: number, alignment: number): void;
  demangle_any(pointer: number, size: number): [pointer: number, size: number];
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Demangler };
};

let compiled: object | undefined;
let demangler: Demangler | undefined;

/**
 * `ns::Type::method(int) const`, without a return type or Rust's hash. A name that is not mangled, or that
 * cannot be read, comes back unchanged. Mach-O's extra underscore and ELF's `@VERSION` are understood.
 */
export function demangle(name: string): string {
  if (!MANGLED.test(name) || name.length > LIMITS.mangledName) return name;
  const versionAt = name.startsWith('?') ? -1 : name.indexOf('@');
  const mangled = versionAt < 0 ? name : name.slice(0, versionAt);
  const readable = runDemangler(mangled);
  // On failure the library returns its input, less one leading underscore.
  if (!readable || readable === mangled || readable === mangled.slice(1)) return name;
  if (readable.length > LIMITS.nameExpansion * mangled.length) return name;
  return readable + name.slice(mangled.length);
}

/**
 * A name can refer back to its own parts, so that 200 bytes stand for gigabytes. With a maximum in its memory section,
 * the library traps on such a name after a few megabytes.
 */
function withBoundedMemory(wasm: Uint8Array): Uint8Array {
  const [MEMORY_SECTION, HAS_MAXIMUM, MOST_PAGES] = [5, 1, 127];
  const reader = new ByteReader(wasm, 'the demangler', 8);
  while (reader.u8() !== MEMORY_SECTION) reader.skip(reader.uleb128());
  const start = reader.position;
  const [, , leastPages] = reader.bytes(reader.uleb128());
  const section = [4, 1, HAS_MAXIMUM, leastPages ?? 0, MOST_PAGES];
  const bounded = new Uint8Array(start + section.length + reader.remaining);
  bounded.set(wasm.subarray(0, start));
  bounded.set(section, start);
  bounded.set(wasm.subarray(reader.position), start + section.length);
  return bounded;
}

function runDemangler(mangled: string): string | undefined {
  compiled ??= new WebAssembly.Module(withBoundedMemory(wasmBytes));
  const imports = { './index_bg.js': { __wbindgen_init_externref_table: () => {} } };
  const wasm = (demangler ??= new WebAssembly.Instance(compiled, imports).exports);
  try {
    const input = new TextEncoder().encode(mangled);
    const inputAt = wasm.__wbindgen_malloc(input.length, 1);
    new Uint8Array(wasm.memory.buffer).set(input, inputAt);
    const [outputAt, size] = wasm.demangle_any(inputAt, input.length);
    const readable = new TextDecoder().decode(new Uint8Array(wasm.memory.buffer, outputAt, size));
    wasm.__wbindgen_free(outputAt, size, 1);
    return readable;
  } catch {
    // A trap, as from a name that is nested too deeply or expands too far, leaves the instance unusable.
    demangler = undefined;
    return undefined;
  }
}
