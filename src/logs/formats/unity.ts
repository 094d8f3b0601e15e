// Native crashes in Unity's and Mono's logs. Exceptions in scripts are .NET's, and on Android it writes a tombstone.
import type { Thread } from '../../model/crash';
import type { Module } from '../../model/module';
import { crashOfStack } from '../facts/crash';
import { faultReason } from '../facts/faults';
import { createModule, linkByStem } from '../facts/modules';
import { readFrames, REASON_LINES } from '../facts/stacks';
import { dotnetFrame } from '../frames/dotnet';
import {
  createFrame,
  cutBrackets,
  parseHex,
  withAddress,
  withLocation,
  withModule,
  type FrameGrammar,
} from '../frames/log-frame';
import { markReturnAddresses } from '../frames/marks';
import { numberedFrame } from '../frames/numbered';
import type { LogFormat } from '../scan/log-format';

const MODULE = /^(.*):[^:\\]+ \(([0-9A-F]{8,16})\), size: (\d+) /;
const OTHER_THREAD = /^(?:Call Stack|Stack Trace) for Thread (\d+)(?: "(.*)")?/;
const STACK_TITLE = /OUTPUT+ING STACK TRACE|^Stack Trace of Crashed Thread/;

/** `0x00007FF9 (UnityPlayer) [C:\Player.cs:12] Name`. */
const windowsFrame: FrameGrammar = (line) => {
  const [, address, module, rest = ''] =
    /^(0x[0-9A-Fa-f]{8,16}) \((\(<unknown>\)|[^()]*)\)(?: (.*))?$/.exec(line) ?? [];
  if (address === undefined) return undefined;
  const [, location, name = rest] = /^\[([^\]]*:\d+)\] (.*)$/.exec(rest) ?? [];
  const frame = withLocation(
    createFrame(name.includes('function-name not available') ? undefined : name),
    location,
  );
  return withModule(withAddress(frame, address), module?.startsWith('(') ? undefined : module);
};

export const unityWindows: LogFormat = {
  start:
    /Crash!!!$|={1,40} OUTPUT+ING STACK TRACE|Stack Trace of Crashed Thread|0x[0-9A-F]{16} \([\w .-]{1,80}\) \S/,
  read(log) {
    const modules: Module[] = [];
    const frames: ReturnType<typeof readFrames> = [];
    const others: Thread[] = [];
    const announced = /Crash!!!/.test(log.peek() ?? '');
    let ended = false;
    log.readWhile(10, (line) => {
      if (ended || (frames.length > 0 && line.startsWith('Crash!!!'))) return 'stop';
      const [, id, name] = OTHER_THREAD.exec(line) ?? [];
      if (id) return others.push({ id: Number(id), name, frames: [] }) > 0;
      const [, path, base, size = 0] = MODULE.exec(line) ?? [];
      if (path)
        modules.push({
          ...createModule(path, parseHex(base)),
          size: Number(size),
          version: /fileVersion: (\S+)/.exec(line)?.[1],
        });
      const frame = windowsFrame(line);
      if (frame) (others.at(-1)?.frames ?? frames).push(frame);
      ended = line.includes('END OF STACKTRACE');
      return (
        Boolean(path ?? frame) || ended || STACK_TITLE.test(line) || /^(?:ERROR: Sym|Crash!!!)/.test(line)
      );
    });
    if (!announced && frames.length < 2) return undefined;
    const fault = log
      .before(REASON_LINES)
      .filter((line) => /caused an? |Got a SIG|Received signal/.test(line))
      .map(faultReason)
      .find(Boolean);
    const crash = crashOfStack(
      'Unity crash',
      fault ?? { type: 'Native crash', message: announced ? 'Crash!!!' : undefined },
      markReturnAddresses(frames, 1),
    );

    for (const thread of others)
      crash.threads.push({ ...thread, frames: markReturnAddresses(thread.frames, 1) });
    linkByStem(crash.threads, modules);
    Object.assign(crash, { modules, product: modules[0]?.name, system: { os: 'Windows NT' } });
    // The editor prints such stacks under ordinary messages too.
    return { crash, severity: announced || ended || fault ? 'fatal' : 'warning' };
  },
};

/** `#3 0x7f12 in Name`, where code that Mono compiled is `(Mono JIT Code) Class:Method ()`. */
const posixFrame: FrameGrammar = (line) => {
  const frame = numberedFrame(
    line.replace(/ \((?:Mono JIT Code|wrapper [\w-]+)\)/g, '').replace(/ \((?=[^()]*\)$)(?!Unknown)/, '('),
  );
  if (frame?.function?.endsWith('}')) frame.function = cutBrackets(frame.function, '{}')[0];
  return frame;
};

export const unityPosix: LogFormat = {
  start: /Caught fatal signal - signo:|Obtained \d+ stack frames/,
  read(log) {
    const first = log.peek()?.trim() ?? '';
    if (!log.seek(3, (line) => line.startsWith('#0'))) return undefined;
    const frames = markReturnAddresses(readFrames(log, posixFrame), 0);
    const signal = [first, ...log.before(REASON_LINES)].find((line) =>
      /signo:|Got a \w+ while|Receiv\w{1,3} (?:signal|unhandled)/.test(line),
    );
    const fault =
      signal === undefined
        ? undefined
        : faultReason(signal.replace('signo:', 'signal ').replace('a segv', 'a SIGSEGV'));
    const reason = fault ? { ...fault, message: signal } : { type: 'Native crash', message: signal };
    return { crash: crashOfStack('Unity crash', reason, frames), severity: 'fatal' };
  },
};

export const monoNative: LogFormat = {
  start: /Got a \w+ while executing native code/,
  read(log) {
    const signal = log.next()?.trim() ?? '';
    const native: ReturnType<typeof readFrames> = [];
    const managed: ReturnType<typeof readFrames> = [];
    let inManaged = false;
    log.readWhile(100, (line) => {
      if (
        /^(?:Obtained \d|Caught fatal|Crash!!!)/.test(line) ||
        (managed.length > 0 && line.startsWith('==='))
      )
        return 'stop';
      const [, address, module, name] = /^(0x[0-9a-f]+) - (?:(.*) :(?: (.*))?|Unknown)$/.exec(line) ?? [];
      if (address) return native.push(withModule(withAddress(createFrame(name), address), module)) > 0;
      inManaged ||= line === 'Managed Stacktrace:';
      const frame = inManaged ? dotnetFrame(line.replace(/^at ([^\s(]+) (?=<0x)/, 'at $1() ')) : undefined;
      if (frame) managed.push({ ...frame, function: frame.function?.replace(/\(\)$/, '') });
      return frame !== undefined;
    });
    if (native.length + managed.length === 0) return undefined;
    const reason = {
      type: 'Native crash',
      ...faultReason(signal.replace('a segv', 'a SIGSEGV')),
      message: signal.split('. ', 1)[0],
    };
    const crash = crashOfStack(
      'Mono crash',
      reason,
      native.length > 0 ? markReturnAddresses(native, 0) : managed,
    );
    if (native.length > 0 && managed.length > 0)
      crash.causes.push({ relation: 'Called from managed code', frames: managed });
    return { crash, severity: 'fatal' };
  },
};
