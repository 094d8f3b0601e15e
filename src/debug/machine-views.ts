// The Disassembly and memory views.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { disassemble, type DisassemblyLine } from '../analysis/disassembly/disassemble';
import { hex } from '../model/hex';
import { printableLine } from '../model/printable';
import type { DebugTarget } from './debug-target';
import { placesOf } from './stack-frames';

const MOST_INSTRUCTIONS = 2000;
const MOST_BYTES = 1024 * 1024;

/** Exactly as many rows as were asked for, which the protocol demands, with fillers where the code is unknown. */
export async function instructionsOf(
  target: DebugTarget,
  {
    memoryReference,
    offset = 0,
    instructionOffset = 0,
    instructionCount,
  }: DebugProtocol.DisassembleArguments,
): Promise<DebugProtocol.DisassembledInstruction[]> {
  const address = BigInt(memoryReference) + BigInt(offset);
  const bounded = (count: number): number => Math.max(0, Math.min(count, MOST_INSTRUCTIONS));
  const range = {
    address,
    before: bounded(-instructionOffset),
    after: bounded(instructionOffset + instructionCount),
  };
  const lines = await disassemble(target.capture, target.symbols, range);
  const places = await placesOf(target, lines);
  const origin = lines.filter((line) => line.address < address).length;
  const [start, end] = [lines[0]?.address ?? address, endOf(lines.at(-1)) ?? address];

  return Array.from({ length: bounded(instructionCount) }, (_, row) => {
    const index = origin + instructionOffset + row;
    const line = lines[index];
    if (!line) {
      const filler = index < 0 ? start + BigInt(index) : end + BigInt(index - lines.length);
      return {
        address: hex(BigInt.asUintN(64, filler)),
        instruction: '(not in the dump)',
        presentationHint: 'invalid',
      };
    }
    return {
      address: hex(line.address),
      instructionBytes: line.bytes.replace(/..(?!$)/g, '$& '),
      instruction: printableLine(line.callee ? `${line.text}  ; ${line.callee}` : line.text),
      symbol: line.function && printableLine(line.function),
      location: places[index]?.source,
      line: places[index]?.line || undefined,
    };
  });
}

function endOf(line: DisassemblyLine | undefined): bigint | undefined {
  return line && line.address + BigInt(line.bytes.length / 2);
}

export function memoryAt(
  { capture: { memory } }: DebugTarget,
  { memoryReference, offset = 0, count }: DebugProtocol.ReadMemoryArguments,
): DebugProtocol.ReadMemoryResponse['body'] {
  const address = BigInt(memoryReference) + BigInt(offset);
  const bytes = memory?.read(address, Math.min(count, MOST_BYTES)) ?? new Uint8Array();
  const end = address + BigInt(bytes.length);
  const resumes = memory?.ranges.find(({ base, size }) => base + BigInt(size) > end)?.base;
  const gap = resumes === undefined ? Infinity : Math.max(0, Number(resumes - end));
  const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return { address: hex(address), data, unreadableBytes: Math.min(gap, count - bytes.length) };
}
