// Ubuntu's problem report: `Name: value` fields whose further lines start with a blank.
import type { ByteSource } from '../../io/byte-source';
import { limitOfBytes, LIMITS } from '../../io/limits';
import { NOT_UNICODE } from '../../io/text';
import { LINUX_SIGNALS } from '../../model/codes/signal-names';
import { createCrash, crashingThreadOf, type Crash } from '../../model/crash';
import type { Frame } from '../../model/frame';
import { baseName } from '../../model/paths';
import { Header, integerOf, joinMessage } from '../facts/crash';
import { errorReason } from '../facts/last-words';
import { MemoryMap } from '../facts/modules';
import { cpuOf, registersIn, timeIn } from '../facts/system';
import { createFrame, cutLast } from '../frames/log-frame';
import { linesOfText, readLines } from '../scan/lines';
import { createScanner } from '../scan/scanner';
import { gdb } from './gdb';
import { java } from './java';
import { kernel } from './kernel';
import { python } from './python';

const scanField = createScanner([gdb, python, kernel, java]);

export function readApport(source: ByteSource, head: string, doubts: Set<string>): Crash | undefined {
  if (!/^ProblemType: \w/m.test(head)) return undefined;
  const fields = readFields(source, doubts);
  const value = (name: string): string | undefined => joinMessage(fields.get(name) ?? []);
  const top = fields
    .get('StacktraceTop')
    ?.filter(Boolean)
    .map((line, index) => `#${index} ${line}`);
  const stacks = joinMessage([value('Stacktrace'), value('ThreadStacktrace')]) ?? top?.join('\n');
  const text =
    value('Traceback') ??
    value('OopsText') ??
    value('StackTrace') ??
    (stacks && `Program terminated with signal 0.\n${stacks}`);
  const [found] = scanField(linesOfText(text ?? ''));
  const number = integerOf(value('Signal'));
  if (!found && number === undefined && !fields.has('CoreDump')) return undefined;
  const header = new Header();
  for (const [name, lines] of fields)
    if (lines.length === 1 && lines[0] !== 'base64') header.set(name, lines[0] ?? '');
  const map = new MemoryMap();
  for (const line of fields.get('ProcMaps') ?? []) map.add(line);
  const cpu = cpuOf(value('PackageArchitecture')) ?? cpuOf(value('Architecture'));
  const crash = createCrash('Apport report', {
    threads: found?.crash.threads ?? [],
    crashingThread: found?.crash.crashingThread,
    causes: found?.crash.causes ?? [],
    reason: stacks && !value('Traceback') ? undefined : found?.crash.reason,
    product: baseName(value('ExecutablePath') ?? '') || value('Package')?.split(' ')[0],
    version: value('Package')?.split(' ')[1],
    time: timeIn(value('Date')),
    system: {
      os: 'Linux',
      osVersion: joinMessage([value('DistroRelease'), value('Uname')])?.replace('\n', ', '),
      cpu,
    },
    process: {
      id: integerOf(/^Pid:\s+(\d+)/m.exec(value('ProcStatus') ?? '')?.[1]),
      commandLine: value('ProcCmdline'),
      environment: fields
        .get('ProcEnviron')
        ?.filter(Boolean)
        .map((line) => ({ name: line.split('=', 1)[0] ?? '', value: line.slice(line.indexOf('=') + 1) })),
    },
    modules: map.modules,
    details: header.sections('Report'),
  });
  if (number !== undefined) {
    const assertion = value('AssertionMessage') ?? value('GLibAssertionMessage');
    const type = value('SignalName') ?? LINUX_SIGNALS.get(number) ?? `Signal ${number}`;
    crash.reason = { type, code: number, assertion, message: assertion ?? value('SegvReason') };
  } else if (!crash.reason && value('Title')) crash.reason = errorReason(value('Title') ?? '');
  const signed =
    crash.threads.length === 0 && !fields.has('CoreDump')
      ? signatureFrames(value('StacktraceAddressSignature'))
      : [];
  if (signed.length > 0) Object.assign(crash, { threads: [{ frames: signed }], crashingThread: 0 });
  const thread = crashingThreadOf(crash);
  if (thread?.frames.length) thread.context ??= registersIn(fields.get('Registers') ?? [], cpu);
  return crash;
}

/**
 * `program:signal:/lib/libc.so.6+1b3a4:...`. Its offsets count from the start of a mapping, and a module has several,
 * so they are kept in the frame's name and never looked up.
 */
function signatureFrames(signature = ''): Frame[] {
  return signature
    .split(':')
    .filter((part) => /^\/.*\+[0-9a-f]+$/.test(part))
    .map((part) => ({
      ...createFrame(baseName(part)),
      module: baseName(cutLast(part, '+')[0]),
    }));
}

/** Binary fields keep only their mark, since a core can be gigabytes. */
function readFields(source: ByteSource, doubts: Set<string>): Map<string, string[]> {
  const fields = new Map<string, string[]>();
  let lines: string[] | undefined;
  let kept = 0;
  // The core's lines may be of any length, and are read elsewhere.
  const ofLines = new Set<string>();
  for (const { text } of readLines(source, ofLines)) {
    const [, name, first = ''] = /^([\w.-]{1,200}):(?: (.*))?$/.exec(text) ?? [];
    if (name === undefined && lines?.[0] === 'base64') continue;
    if ((kept += text.length + 64) > LIMITS.reportBytes) {
      doubts.add(`The report is longer than ${limitOfBytes(LIMITS.reportBytes)}, and the rest was not read.`);
      break;
    }
    if (name !== undefined) fields.set(name, (lines = [first]));
    else lines?.push(text.replace(/^ /, ''));
  }
  for (const doubt of ofLines)
    if (doubt.startsWith(NOT_UNICODE) || !fields.has('CoreDump')) doubts.add(doubt);
  return fields;
}
