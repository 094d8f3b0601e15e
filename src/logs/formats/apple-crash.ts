// Apple's text crash report, also as PLCrashReporter, KSCrash and Console's "Translated Report" write it.
import { lastAtMost } from '../../io/sorted';
import { createCrash, type Crash, type Thread } from '../../model/crash';
import type { Frame } from '../../model/frame';
import { Header, integerOf } from '../facts/crash';
import { errorReason } from '../facts/last-words';
import { moduleOfRange, withUuid } from '../facts/modules';
import { cpuOf, cpuOfRegisters, osOf, registersIn, timeIn } from '../facts/system';
import { appleFrame } from '../frames/apple';
import { createFrame, withAddress } from '../frames/log-frame';
import { markReturnAddresses } from '../frames/marks';
import type { Verdict } from '../scan/cursor';
import type { LogFormat, Report } from '../scan/log-format';
import { appleReason } from './apple-reason';

const THREAD = /^Thread (\d+)( Crashed| Attributed)?(?: name)?(?::{1,2}\s*(.*))?$/;
/** Crashlytics names threads without numbering them. */
const CRASHLYTICS_THREAD = /^(Crashed|Fatal Exception): (.*)$/;
const IMAGE = /^(0x[0-9a-f]+) +- +(0x[0-9a-f]+) +\+?(.*)$/;
const EXCEPTION_STACK = /^(?:Last Exception Backtrace|Application Specific Backtrace \d+):/;

export const appleCrash: LogFormat = {
  start:
    /Incident Identifier: |Process: +\S.{0,200}\[\d+\]$|Exception Type: +(?:EXC_|SIG|\d{8})|Crashed Thread: +\d|Thread \d+ Crashed|Last Exception Backtrace:|Application Specific Information:|Crashed: \S/,
  read(log) {
    const report = new AppleReport();
    log.readWhile(60, (line) => report.read(line));
    return report.finish();
  },
};

class AppleReport {
  private readonly crash = createCrash('Apple crash report');
  private readonly header = new Header();
  private readonly threads = new Map<string, Thread>();
  private readonly registers: string[] = [];
  private readonly information: string[] = [];
  private crashed: string | undefined;
  private stack: Frame[] | undefined;
  private inInformation = false;

  read(line: string): Verdict {
    const [key = ''] = line.split(':', 1);
    if (
      /^(?:Incident Identifier|Process|Exception Type)$/.test(key) &&
      this.header.get(key) &&
      this.threads.size > 0
    )
      return 'stop';
    const frame = this.stack && appleFrame(line);
    if (frame) return Boolean(this.stack?.push(frame));
    if (this.stack?.length === 0 && /^\(0x[0-9a-fx ]+\)$/.test(line)) {
      for (const address of line.slice(1, -1).split(' '))
        this.stack.push(withAddress(createFrame(), address));
      return true;
    }
    const [, number, crashed, name] = THREAD.exec(line) ?? [];
    const [, kind, queue] = CRASHLYTICS_THREAD.exec(line) ?? [];
    this.inInformation &&= line !== '' && !number;
    if (number ?? kind) return this.begin(number ?? line, Boolean(crashed ?? kind), name ?? queue);
    if (EXCEPTION_STACK.test(line)) {
      this.inInformation = false;
      return this.crash.causes.push({ relation: 'Exception thrown at', frames: (this.stack = []) }) > 0;
    }
    if (/^\w{2,6}: 0x[0-9a-f]{8}/.test(line)) return this.registers.push(line) > 0;
    if (this.readImage(line)) return true;
    if (this.inInformation) return this.information.push(line) > 0;
    if (/^(?:Application Specific Information|Dyld Error Message):$/.test(line))
      return (this.inInformation = true);
    if (line !== '' && this.stack?.length) this.stack = undefined;
    return this.threads.size === 0 && this.header.add(line);
  }

  private begin(key: string, crashed: boolean, name: string | undefined): true {
    const thread = this.threads.get(key) ?? { id: integerOf(key), frames: [] };
    thread.name ??= name || undefined;
    this.threads.set(key, thread);
    this.stack = thread.frames;
    if (crashed) this.crashed ??= key;
    return true;
  }

  /** `0x1000 - 0x1fff +name (version) <uuid> /path`, where iOS has an architecture in place of the version. */
  private readImage(line: string): boolean {
    const [, first, last, rest = ''] = IMAGE.exec(line) ?? [];
    if (first === undefined) return false;
    const id = /<([0-9a-f-]{32,36})>/i.exec(rest);
    const path = (id ? rest.slice(id.index + id[0].length) : rest.slice(rest.indexOf(' /'))).trim();
    const module = withUuid(moduleOfRange(path || (rest.split(' ', 1)[0] ?? ''), first, last), id?.[1]);
    module.version = /\((\d[^ ()]*)/.exec(rest)?.[1];
    if (module.base) this.crash.modules.push(module);
    return true;
  }

  finish(): Report | undefined {
    const { crash, header } = this;
    crash.threads = [...this.threads.values()];
    if (
      crash.threads.every(({ frames }) => frames.length === 0) &&
      crash.causes.length === 0 &&
      !header.get('Exception Type')
    )
      return undefined;
    const stated = integerOf(header.get('Crashed Thread') ?? header.get('Triggered by Thread'));
    const crashed = this.threads.get(this.crashed ?? String(stated)) ?? crash.threads[0];
    const cpu = cpuOfRegisters(this.registers) ?? cpuOf(header.get('Code Type'));
    if (crashed) crash.crashingThread = crash.threads.indexOf(crashed);
    if (crashed?.frames.length) crashed.context = registersIn(this.registers, cpu);
    const [, product, pid] = /^(.*) \[(\d+)\]$/.exec(header.get('Process') ?? '') ?? [];
    Object.assign(crash, {
      product,
      version: header.get('Version'),
      time: timeIn(header.get('Date/Time')),
      process: { id: integerOf(pid), startTime: timeIn(header.get('Launch Time')) },
      system: { os: osOf(header.get('OS Version')), osVersion: header.get('OS Version'), cpu },
      details: header.sections('Report'),
    } satisfies Partial<Crash>);
    const type = header.get('Exception Type') ?? /^Fatal Exception: (.*)/.exec(this.crashed ?? '')?.[1];
    const codes = header.get('Exception Subtype') ?? header.get('Exception Codes');
    if (type)
      crash.reason = appleReason(type, codes, [
        ...this.information,
        header.get('Exception Message'),
        header.get('Termination Reason'),
        header.get('Termination Description'),
      ]);
    else if (this.information.length > 0) crash.reason = errorReason(this.information.join('\n'));
    placeFrames(crash);
    return { crash, severity: 'fatal' };
  }
}

/** Frames name an image by its bundle id or a shortened name, so only the address ties them to the list. */
function placeFrames({ threads, causes, modules }: Crash): void {
  const sorted = [...modules.entries()].sort(([, a], [, b]) => Number((a.base ?? 0n) - (b.base ?? 0n)));
  const bases = sorted.map(([, { base }]) => Number(base));
  for (const { frames } of threads) markReturnAddresses(frames, 1);
  for (const { frames } of causes) markReturnAddresses(frames, 0);
  for (const frame of [...threads, ...causes].flatMap(({ frames }) => frames)) {
    const [index, module] = sorted[lastAtMost(bases, Number(frame.address ?? 0))] ?? [];
    const offset = Number((frame.address ?? 0n) - (module?.base ?? 0n));
    if (module && offset < (module.size ?? 0))
      Object.assign(frame, { moduleIndex: index, moduleOffset: offset });
  }
}
