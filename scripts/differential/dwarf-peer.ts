// Makes llvm-symbolizer's answers for DWARF comparable: they should differ in which function is meant, not in
// how it is spelled.
import { demangle } from '../../src/symbols/demangle';
import type { SymbolFrame } from '../../src/symbols/symbol-table';
import { codeSections, runLlvm, symbolize } from './llvm';

const STUB_SECTIONS = /^(?:\.i?plt(?:\.\w+)?|__stubs|__stub_helper)$/;

/** The linker's stubs are in no function; LLVM gives them the name of whatever symbol comes before. */
export function withoutStubs(addresses: number[], file: string) {
  const stubs = codeSections(file).filter(({ name }) => STUB_SECTIONS.test(name));
  return addresses.filter(
    (address) => !stubs.some(({ start, size }) => address >= start && address < start + size),
  );
}

/**
 * Mangled names go through our demangler. For the others LLVM gives a linker's name, such as `__GI_raise` or
 * `parse.part.0`, so ours also counts if LLVM reads it from the source's entry, or lists it at the same address.
 */
export function symbolizeDwarf(
  file: string,
  addresses: number[],
  oursAt: (address: number) => SymbolFrame[],
) {
  const short = symbolize(file, addresses, ['--functions=short']);
  const listed = runLlvm('nm', ['--defined-only', file]).matchAll(/^(\w+) [tTwWi] ([^@\n]+)/gm);
  const starts = new Map(Array.from(listed, ([, address, name]) => [name, address]));
  return symbolize(file, addresses, ['--no-demangle']).map((frames, index) => {
    const ourFrames = oursAt(addresses[index]);
    return frames?.map((frame, depth) => {
      const name = frame.function && demangle(frame.function);
      if (!name || name !== frame.function) return { ...frame, function: name };
      const ours = ourFrames[depth]?.function ?? '';
      const isSourceName = `::${ours}`.endsWith(`::${short[index]?.[depth]?.function}`);
      const isAlias = starts.has(name) && starts.get(name) === starts.get(ours);
      return { ...frame, function: isSourceName || isAlias ? ours : name };
    });
  });
}
