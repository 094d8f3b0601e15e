// The two outputs of `minidump_stackwalk`: for people, and with `-m` for programs. rust-minidump's is much like the first.
import { createCrash, type Crash, type Thread } from '../../model/crash';
import { DebugId } from '../../model/debug-id';
import type { FrameTrust } from '../../model/frame';
import { CPUS } from '../../model/cpu';
import { Header, integerOf } from '../facts/crash';
import { moduleOfRange } from '../facts/modules';
import { cpuOf, cpuOfRegisters, osOf, registersIn } from '../facts/system';
import { breakpadFrame } from '../frames/breakpad';
import {
  createFrame,
  parseHex,
  withAddress,
  withModule,
  withSource,
  type LogFrame,
} from '../frames/log-frame';
import type { LogFormat, Report } from '../scan/log-format';

const FORMAT = 'Breakpad stackwalk';
const THREAD = /^Thread (\d+)(?: (.{0,200}?))??( \((?:crashed|requested dump[^)]*)\))?(?: - tid: (\d+))?$/;
const MODULE = /^(0x[0-9a-f]+) - (0x[0-9a-f]+) {2}(\S.*?)(?: {2}(\S+)(.*))?$/;
const TRUSTS: [RegExp, FrameTrust][] = [
  [/in context/, 'context'],
  [/info with scanning/, 'cfi_scan'],
  [/call frame info/, 'cfi'],
  [/frame pointer/, 'frame_pointer'],
  [/scanning/, 'scan'],
];

export const breakpad: LogFormat = {
  start:
    /Operating system: |Crash reason: |Thread \d+ (?:\S{0,80} )?\(crashed\)|0 {2}\S[^!+]{0,100}(?:!\S| \+ 0x)/,
  read(log) {
    if (
      !log.seek(0, breakpadFrame) &&
      ![...Array(30).keys()].some((skip) => /^ ?0 {2}\S/.test(log.peek(skip) ?? ''))
    )
      return undefined;
    const header = new Header();
    const crash = createCrash(FORMAT);
    const registers = new Map<LogFrame, string[]>();
    let [last, unloaded]: [LogFrame | undefined, boolean] = [undefined, false];
    log.readWhile(8, (line) => {
      const [, number, name, crashed, id] = THREAD.exec(line) ?? [];
      if (crashed) crash.crashingThread = crash.threads.length;
      if (number)
        return (
          crash.threads.push({ id: integerOf(id ?? number), name: name?.trim() || undefined, frames: [] }) > 0
        );
      const frame = breakpadFrame(line);
      if (frame) {
        if (crash.threads.length === 0) crash.threads.push({ frames: [] });
        crash.threads.at(-1)?.frames.push((last = frame));
        return Boolean(registers.set(frame, []));
      }
      if (last && /^\w{2,6} = 0x/.test(line)) return Boolean(registers.get(last)?.push(line));
      if (last && line.startsWith('Found by: ')) return readTrust(last, line);
      unloaded ||= line === 'Unloaded modules:';
      const [, first, end, path, version, notes = ''] = MODULE.exec(line) ?? [];
      if (path) {
        const [, debugFile, debugId = ''] = /symbols, ([^,]*), (\w+)\)/.exec(notes) ?? [];
        const module = {
          ...moduleOfRange(path, first, end),
          version: version === '???' ? undefined : version,
          debugFile,
          debugId: DebugId.parse(debugId),
        };
        if (notes.includes('(main)')) crash.modules.unshift(module);
        else (unloaded ? crash.unloadedModules : crash.modules).push(module);
        return true;
      }
      if (last)
        return line.startsWith('Operating system: ')
          ? 'stop'
          : /^(?:Stack contents:|[0-9a-f]{8,16} [0-9a-f]{2} |Possible instruction)/.test(line);
      if (line.startsWith('Operating system: ')) header.set('Version', log.peek()?.trim() ?? '');
      crash.system.cpuCount ??= integerOf(/^(\d+) CPUs?$/.exec(line)?.[1]);
      return header.add(line);
    });
    if (registers.size < (header.get('Crash reason') ? 1 : 2)) return undefined;
    const cpu = cpuOf(header.get('CPU')) ?? cpuOfRegisters([...registers.values()][0] ?? []);
    Object.assign(crash.system, {
      os: osOf(header.get('Operating system')),
      osVersion: header.get('Version'),
      cpu,
    });
    for (const [frame, lines] of registers) {
      frame.registers = registersIn(lines, cpu);
      // The printed offset already lies inside the call, which the register does not.
      const pc = cpu && frame.registers?.[CPUS[cpu].instructionPointer];
      if (pc !== undefined && frame.trust === 'context') frame.address = pc;
    }
    for (const thread of crash.threads)
      thread.context = thread.frames.find(({ inline }) => !inline)?.registers;
    return finish(
      crash,
      header.get('Crash reason'),
      header.get('Crash address')?.split(' ', 1)[0],
      header.get('Assertion'),
    );
  },
};

function readTrust(frame: LogFrame, line: string): true {
  frame.trust = TRUSTS.find(([words]) => words.test(line))?.[1] ?? 'prewalked';
  if (/inlin/.test(line)) frame.inline = true;
  if (frame.trust === 'scan') frame.doubt = 'Found by scanning the stack.';
  return true;
}

export const breakpadPipes: LogFormat = {
  start: /OS\|[^|]{0,40}\||Crash\|[^|]{0,80}\|0x|\d{1,10}\|0\|[^|]{0,200}\|/,
  read(log) {
    const crash = createCrash(FORMAT);
    const threads = new Map<string, Thread>();
    let fault: string[] = [];
    log.readWhile(1, (line) => {
      const [kind = '', ...values] = line.split('|');
      if (kind === 'OS' && threads.size > 0) return 'stop';
      if (kind === 'OS') Object.assign(crash.system, { os: osOf(values[0]), osVersion: values[1] });
      if (kind === 'CPU')
        Object.assign(crash.system, {
          cpu: cpuOf(values[0]),
          cpuDescription: values[1],
          cpuCount: integerOf(values[2]),
        });
      if (kind === 'Crash') fault = values;
      if (kind === 'Module') {
        const [path = '', version, debugFile, id = '', first, last, main] = values;
        const module = {
          ...moduleOfRange(path, first, last),
          version: version || undefined,
          debugFile,
          debugId: DebugId.parse(id),
        };
        crash.modules.splice(main === '1' ? 0 : crash.modules.length, 0, module);
      }
      if (!/^\d+$/.test(kind) || values.length < 6) return /^(?:OS|CPU|GPU|Crash|Module)$/.test(kind);
      const thread = threads.get(kind) ?? { id: Number(kind), frames: [] };
      threads.set(kind, thread);
      return thread.frames.push(frameOfColumns(values)) > 0;
    });
    if (threads.size === 0) return undefined;
    crash.threads = [...threads.values()];
    crash.crashingThread = Math.max([...threads.keys()].indexOf(fault[2] ?? ''), 0);
    return finish(crash, fault[0], fault[1]);
  },
};

/** The last column counts from the line, the function or the module, whichever is the last to be known. */
function frameOfColumns([, module, name, file, line, offset]: string[]): LogFrame {
  const frame = withSource(createFrame(name), file, line);
  if (name && !file) frame.functionOffset = Number(offset);
  return module ? withModule(frame, module, name ? undefined : Number(offset)) : withAddress(frame, offset);
}

function finish(crash: Crash, type?: string, address?: string, assertion?: string): Report {
  crash.crashingThread ??= 0;
  crash.product = crash.modules[0]?.name;
  if (type && type !== 'No crash') {
    const access = /_READ$/.test(type) ? 'read' : /_WRITE$/.test(type) ? 'write' : undefined;
    crash.reason = { type: type.replace(/ \/(?=\S)/, ' / '), address: parseHex(address), access, assertion };
  }
  return { crash, severity: 'fatal' };
}
