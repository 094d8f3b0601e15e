// The instructions around an address, with the source line that each came from.
import type { Capture } from '../../model/capture';
import { crashingThreadOf } from '../../model/crash';
import { bytesToHex } from '../../model/hex';
import { demangle } from '../../symbols/demangle';
import type { SymbolProvider } from '../../symbols/symbol-provider';
import { CodeMap } from '../../unwind/code-map';
import { CodeReader } from './code-reader';
import type { Instruction } from './instruction';

export interface DisassemblyLine {
  address: bigint;
  /** Hex, with no separators. */
  bytes: string;
  text: string;
  /** The function that a call goes to. */
  callee?: string;
  /** The innermost function, which may be an inlined one. */
  function?: string;
  file?: string;
  line?: number;
}

interface DisassemblyRange {
  /** The start of an instruction, such as a frame's address. */
  address: bigint;
  before: number;
  /** Counts the instruction at `address`. */
  after: number;
}

/** Fewer lines, or none, where neither the dump nor a local binary holds the code. */
export async function disassemble(
  { crash, memory }: Capture,
  symbols: SymbolProvider,
  { address, before, after }: DisassemblyRange,
): Promise<DisassemblyLine[]> {
  if (!crash.system.cpu) return [];
  const code = new CodeMap(crash, memory, symbols);
  const reader = new CodeReader(code, crash.system.cpu, crashingThreadOf(crash)?.context);
  const instructions = await reader.from(address, after);
  // Each round goes back as far as the start of one function.
  for (let [start, wanted] = [address, before]; wanted > 0;) {
    const earlier = await reader.before(start, wanted);
    if (!earlier[0]) break;
    instructions.unshift(...earlier);
    [start, wanted] = [earlier[0].address, wanted - earlier.length];
  }
  return code.withSymbols(() => instructions.map((instruction) => lineOf(code, instruction)));
}

function lineOf(code: CodeMap, { address, length, text, kind, target }: Instruction): DisassemblyLine {
  const [source] = code.framesAt(code.locate(address));
  const entered = kind === 'call' && target !== undefined && code.functionStart(target) === target;
  const callee = entered ? code.framesAt(code.locate(target)).at(-1)?.function : undefined;
  return {
    address,
    bytes: bytesToHex(code.readAvailable(address, length)),
    text,
    callee: callee && demangle(callee),
    function: source?.function && demangle(source.function),
    file: source?.file,
    line: source?.line,
  };
}
