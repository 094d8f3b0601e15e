// Android's native crash report, as a tombstone file or in logcat. Its addresses already lie inside the call.
import { createCrash, type CrashReason, type Thread } from '../../model/crash';
import type { Frame } from '../../model/frame';
import { crashOfStack, Header, integerOf, joinMessage } from '../facts/crash';
import { signalReason } from '../facts/faults';
import { cpuOf, cpuOfRegisters, registersIn, timeIn } from '../facts/system';
import { androidFrame } from '../frames/android';
import { numberedFrame } from '../frames/numbered';
import type { LogFormat } from '../scan/log-format';

const BANNER = /^\*\*\* \*\*\* \*\*\*/;
const THREAD = /^pid: (\d+), (?:ppid: \d+, )?tid: (\d+)(?:, name: (.*?))?(?: {1,2}>>> (.*))?$/;
/** Stack words, memory dumps, maps, open files and the log's tail. */
const BULK =
  /^(?:#\d+ +[0-9a-f]{8}|(?:--->)?[0-9a-f]{8}[0-9a-f']{0,9}[ -]|\.{8}|fd \d+:|[dv]\d+ +[0-9a-f]{16}|--- --- |memory (?:near|map)|stack:|code around|open files:)/;

export const tombstone: LogFormat = {
  start:
    /\*\*\* \*\*\* \*\*\* |Build fingerprint: '|pid: \d+, (?:ppid: \d+, )?tid: \d|signal \d+ \(SIG\w+\), (?:code|fault)|(?:Stack frame )?#0{1,2} +pc (?:0x)?[0-9a-f]/,
  read(log) {
    const header = new Header();
    const crash = createCrash('Android tombstone', { crashingThread: 0 });
    const registers: string[] = [];
    let [signal, abort, title] = ['', '', ''];
    let stack: Frame[] | undefined;
    const begin = (known: Omit<Thread, 'frames'>): Frame[] =>
      crash.threads[crash.threads.push({ ...known, frames: [] }) - 1]?.frames ?? [];
    log.readWhile(30, (line) => {
      if (BANNER.test(line)) return log.count === 1 || 'stop';
      const [, pid, tid, name, process] = THREAD.exec(line) ?? [];
      if (pid) {
        crash.process.id ??= Number(pid);
        if (crash.process.id !== Number(pid)) return 'stop';
        crash.product ??= process?.replace(/ <<<$/, '');
        return Boolean((stack = begin({ id: Number(tid), name })));
      }
      // Symbolizers rewrite the frames in the sanitizers' spelling.
      const frame = androidFrame(line) ?? (/^#\d+ +0x/.test(line) ? numberedFrame(line) : undefined);
      if (frame) {
        stack ??= begin({});
        if (stack.length > 0 && /^(?:Stack frame )?#0+ +pc/.test(line)) {
          if (!/allocated by/.test(title)) return 'stop';
          crash.causes.push({
            relation: title.charAt(0).toUpperCase() + title.slice(1, -1),
            frames: (stack = []),
          });
        }
        return stack.push(frame) > 0;
      }
      if (line !== '') title = line;
      if (BULK.test(line)) return true;
      if (crash.threads.length > 1 || stack?.length) return false;
      if (/^signal \d+ /.test(line)) return Boolean((signal = line));
      if (/^(?:[rxe]\w{1,2}|ip|lr|sp) +[0-9a-f]{8}/.test(line)) return registers.push(line) > 0;
      const continues =
        abort.startsWith("\nAbort message: '") &&
        !abort.endsWith("'") &&
        registers.length === 0 &&
        line !== 'backtrace:';
      if (line.startsWith('Abort message: ') || continues) return Boolean((abort += `\n${line}`));
      return header.add(line);
    });
    const [thread] = crash.threads;
    if (!thread?.frames.length && !signal) return undefined;
    const cpu = cpuOf(header.get('ABI')) ?? cpuOfRegisters(registers);
    if (thread?.frames.length) thread.context = registersIn(registers, cpu);
    if (!thread) begin({});
    const announced = log.before(30).find((line) => line.includes('Fatal signal')) ?? '';
    crash.reason = reasonOf(
      signal || announced,
      joinMessage([abort.replace(/^\nAbort message: '?/, '').replace(/'$/, ''), header.get('Cause')]),
    );
    crash.system = {
      os: 'Android',
      osVersion: /:([^/:]+)\//.exec(header.get('Build fingerprint') ?? '')?.[1],
      cpu,
    };
    crash.process.commandLine = header.get('Cmdline');
    crash.time = timeIn(header.get('Timestamp'));
    crash.details = header.sections('Report');
    return { crash, severity: 'fatal' };
  },
};

function reasonOf(signal: string, message?: string): CrashReason | undefined {
  const reason = signalReason(signal);
  const access = signal.endsWith('(read)') ? 'read' : signal.endsWith('(write)') ? 'write' : undefined;
  return reason ? { ...reason, access, message } : message ? { type: 'SIGABRT', message } : undefined;
}

/** libc's one line in logcat, which is all there is when no report could be written. */
export const fatalSignal: LogFormat = {
  start: /Fatal signal \d+ \(SIG/,
  read(log) {
    const line = log.next()?.trim() ?? '';
    const [, tid, name, pid, product] =
      /(?:in tid|thread) (\d+) \(([^)]*)\)(?:, pid (\d+) \(([^)]*)\))?/.exec(line.slice(0, 400)) ?? [];
    const crash = crashOfStack('Android fatal signal', reasonOf(line), [], { id: integerOf(tid), name });
    Object.assign(crash, { product, system: { os: 'Android' }, process: { id: integerOf(pid) } });
    return { crash, severity: 'fatal' };
  },
};
