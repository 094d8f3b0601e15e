import type { Cause } from '../../model/crash';
import { crashOfStack, joinMessage } from '../facts/crash';
import { signalReason } from '../facts/faults';
import { readFrames } from '../facts/stacks';
import {
  createFrame,
  cutBrackets,
  withAddress,
  withLocation,
  withModule,
  type FrameGrammar,
} from '../frames/log-frame';
import { markInlinesByAddress } from '../frames/marks';
import type { LogFormat } from '../scan/log-format';

/** `by 0x52ADD7B: main (main.cpp:12)` or `at 0x4A05743: free (in /lib/libc.so.6)`. */
const valgrindFrame: FrameGrammar = (line) => {
  const [, address, text = ''] = /^(?:at|by) (0x[0-9A-F]+): (.*)$/.exec(line) ?? [];
  if (address === undefined) return undefined;
  const [name, place] = cutBrackets(text, '()');
  const frame = withAddress(createFrame(name), address);
  return place?.startsWith('in ') ? withModule(frame, place.slice(3)) : withLocation(frame, place);
};

export const valgrind: LogFormat = {
  start: /at 0x[0-9A-F]+: /,
  read(log) {
    const lines = log.before(4);
    const isForeign = (line: string, back: number): boolean =>
      line === '' || (back > 0 && !/==\d+==/.test(log.prefixed(back)));
    const heading = lines.slice(0, [...lines, ''].findIndex(isForeign)).reverse();
    const frames = markInlinesByAddress(readFrames(log, valgrindFrame, 0));
    if (frames.length === 0) return undefined;
    const causes: Cause[] = [];
    while (log.peek()?.trim() && /^\s*at 0x/.test(log.peek(1) ?? '')) {
      causes.push({
        relation: log.next()?.trim() ?? '',
        frames: markInlinesByAddress(readFrames(log, valgrindFrame, 0)),
      });
    }
    const message = joinMessage(heading);
    const signal = signalReason(message ?? '');
    const reason = {
      type: /^Invalid \w+/.exec(heading.at(-1) ?? '')?.[0] ?? 'Valgrind error',
      ...signal,
      message,
    };
    log.startAt(heading.length - 1);
    return { crash: { ...crashOfStack('Valgrind report', reason, frames), causes }, severity: 'error' };
  },
};
