import type { Frame } from '../../model/frame';
import { crashOfStack, joinMessage } from '../facts/crash';
import { signalReason } from '../facts/faults';
import { readFrames } from '../facts/stacks';
import { bracketFrame } from '../frames/indexed';
import { createFrame, cutBrackets, withLocation } from '../frames/log-frame';
import { markReturnAddresses, markSignalFrame } from '../frames/marks';
import type { Cursor } from '../scan/cursor';
import type { LogFormat } from '../scan/log-format';

export const godotCrash: LogFormat = {
  start: /(?:handle_crash|CrashHandlerException): Program crashed|Dumping the backtrace\./,
  read(log) {
    const first = log.next()?.trim() ?? '';
    const version = /Godot Engine v(\S+)/.exec(log.peek() ?? '')?.[1];
    const frames = log.seek(8, (line) => /^\[ *\d+\] /.test(line)) ? readFrames(log, bracketFrame) : [];
    markSignalFrame(markReturnAddresses(frames, 0));
    const message = first.startsWith('Dumping') ? undefined : first;
    const crash = crashOfStack(
      'Godot crash',
      { type: 'Program crashed', ...signalReason(first), message },
      frames,
    );
    const script = readScriptStack(log, 4);
    if (script.length > 0) crash.causes.push({ relation: 'Called from script', frames: script });
    if (version) Object.assign(crash, { product: 'Godot Engine', version });
    return { crash, severity: 'fatal' };
  },
};

/** `SCRIPT ERROR: text` over `at: name (res://player.gd:12)`. */
export const godotError: LogFormat = {
  start: /(?:USER )?(?:SCRIPT )?ERROR: /,
  read(log) {
    const [, kind = '', text] = /^([A-Z ]+): (.*)$/.exec(log.next()?.trim() ?? '') ?? [];
    const [, place] = /^[Aa]t: (.*:\d+\)?)\.?$/.exec(log.peek()?.trim() ?? '') ?? [];
    if (place === undefined) return undefined;
    log.next();
    const [name, location] = cutBrackets(place, '()');
    const origin =
      location === undefined ? withLocation(createFrame(), place) : withLocation(createFrame(name), location);
    const script = readScriptStack(log, 0);
    const frames = script[0]?.file === origin.file ? script : [origin, ...script];
    const isScript = kind.includes('SCRIPT');
    const crash = crashOfStack(
      'Godot error',
      { type: isScript ? 'SCRIPT ERROR' : 'ERROR', message: joinMessage([text]) },
      frames,
    );
    return { crash, severity: isScript ? 'error' : 'warning' };
  },
};

function readScriptStack(log: Cursor, gap: number): Frame[] {
  if (!log.seek(gap, (line) => line.endsWith(' backtrace (most recent call first):'))) return [];
  log.next();
  return readFrames(log, bracketFrame, 0);
}
