import { disassemble } from '../../../analysis/disassembly/disassemble';
import { baseName } from '../../../model/paths';
import type { InstructionView } from '../views';
import { framesOf, parseFrameKey, sourceOf } from './frames';
import { joined, shortLine } from './labels';
import type { Scene } from './scene';

const BEFORE = 6;
const AFTER = 4;

/** The instructions around a frame's own, which for a caller is the call just before its address. */
export async function instructionsOf(
  { crash, capture, symbols }: Scene,
  key: string,
): Promise<InstructionView[]> {
  const place = parseFrameKey(key);
  const { address, isReturnAddress } = (place && framesOf(crash, place.stack)[place.index]) ?? {};
  if (address === undefined) return [];
  const lines = await disassemble(capture, symbols, { address, before: BEFORE, after: AFTER });
  const own = isReturnAddress
    ? lines.findLast((line) => line.address < address)
    : lines.find((line) => line.address === address);
  return lines.map((line, at) => {
    const startsLine = line.file !== lines[at - 1]?.file || line.line !== lines[at - 1]?.line;
    const source = startsLine ? sourceOf(line) : undefined;
    return {
      address: line.address.toString(16).slice(-8),
      text: shortLine(joined([line.text, line.callee], '  ; ')),
      current: line === own,
      starts: source && {
        source,
        label: shortLine(joined([baseName(source.file), source.line?.toString()], ':')),
      },
    };
  });
}
