import { createFrame, cutLast, withAddress, withLocation, withModule, type LogFrame } from './log-frame';

const SYMBOL = String.raw`([\w.$]+)\+(0x[0-9a-f]+)/0x[0-9a-f]+`;
const ADDRESS = String.raw`\[<?([0-9a-f]{8,16})>?\]`;
const FRAME = new RegExp(
  String.raw`^\(?(?:\[[0-9a-f]{8,16}\] )?(?:${ADDRESS}:? +)?(\? )?\(?(?::(\w+):)?${SYMBOL}(.*)$`,
);
const INLINED = /^(?:\[<[ \w]+>\] +)?([\w.$]+) (\S+:\d+) \[inline\]$/;
/** What `decode_stacktrace.sh` leaves. */
const DECODED = /^(\? )?([\w.$]+) \(([\w./-]+\.[chS]:\d{1,10})[^[]*\)(?: (\w+))?$/;

/** `[<ffffffff8106>] ? name+0x46/0x120 [module]`, with a source line where the trace was symbolized. */
export function kernelFrame(line: string): LogFrame | undefined {
  const [, inlined, place] = INLINED.exec(line) ?? [];
  if (inlined) return { ...withLocation(createFrame(inlined), place), inline: true };
  const [, unsure, decoded, source, driver] = DECODED.exec(line) ?? [];
  if (decoded) return guessedIf(unsure, withModule(withLocation(createFrame(decoded), source), driver));
  const [, address, stale, oldModule, name, offset, rest = ''] = FRAME.exec(line) ?? [];
  if (name === undefined) return undefined;
  const frame = withAddress({ ...createFrame(name), functionOffset: Number(offset) }, address);
  withLocation(frame, /^ (\S+:\d+)/.exec(rest)?.[1]);
  const module = oldModule ?? /^([\w-]+)[\] ]/.exec(cutLast(rest, ' [')[1] ?? '')?.[1];
  return guessedIf(stale, withModule(frame, module));
}

function guessedIf(mark: string | undefined, frame: LogFrame): LogFrame {
  return mark
    ? { ...frame, trust: 'scan', doubt: 'The kernel found this address by scanning the stack.' }
    : frame;
}
