import type { Frame } from '../../model/frame';
import { crashOfStack, joinMessage } from '../facts/crash';
import { readFrames, reportOfStack } from '../facts/stacks';
import { gameMakerFrame } from '../frames/scripts';
import type { LogFormat } from '../scan/log-format';

const FORMAT = 'GameMaker error';
const HEADING = /^(?:FATAL )?ERROR in(?: |$)/;
const RULE = /^(?:#{20}|-{20}|_{20}|stack frame is$)/;

export const gameMaker: LogFormat = {
  start: /(?:FATAL )?ERROR in(?:$| action number)|(?:at )?gml_\w{1,200}(?: \(line -?\d|:\d)/,
  read(log) {
    if (!HEADING.test(log.peek()?.trim() ?? ''))
      return reportOfStack(FORMAT, log, readFrames(log, gameMakerFrame));
    const event: string[] = [];
    // "ERROR in", "action number 1", "of Step Event0", "for object obj_player:" take one line or up to four.
    while (event.length < 5 && !event.at(-1)?.endsWith(':') && log.peek() !== undefined)
      event.push(log.next()?.trim() ?? '');
    const where = event.join(' ').replace(/\s+/g, ' ');
    if (!where.includes('action number') || !where.endsWith(':')) return undefined;
    const words: string[] = [];
    const stack: Frame[] = [];
    let origin: Frame | undefined;
    let ruled = false;
    log.readWhile(1, (line) => {
      if (HEADING.test(line)) return 'stop';
      const frame = gameMakerFrame(line);
      if (frame && line.startsWith('at ')) origin ??= frame;
      else if (frame) stack.push(frame);
      else if (RULE.test(line)) ruled = true;
      else return !ruled && !origin && stack.length === 0 && words.length < 30 && words.push(line) > 0;
      return true;
    });
    const frames = origin && origin.function !== stack[0]?.function ? [origin, ...stack] : stack;
    const crash = crashOfStack(
      FORMAT,
      { type: where.startsWith('FATAL') ? 'FATAL ERROR' : 'ERROR', message: joinMessage(words) },
      frames,
    );
    crash.annotations.push({ name: 'Event', value: where.slice(where.indexOf('action'), -1) });
    return { crash, severity: 'fatal' };
  },
};
