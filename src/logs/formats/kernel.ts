// Linux kernel oopses, panics, warnings and KASAN reports.
import type { Cause, CrashReason } from '../../model/crash';
import { crashOfStack, Header, integerOf, joinMessage } from '../facts/crash';
import { cpuOfRegisters, registersIn } from '../facts/system';
import { kernelFrame } from '../frames/kernel';
import { parseHex, type LogFrame } from '../frames/log-frame';
import type { Cursor, Verdict } from '../scan/cursor';
import { LOOK_BEHIND } from '../scan/line-window';
import type { LogFormat, Report } from '../scan/log-format';

const HEADLINE =
  /BUG: |[Kk]ernel BUG at |Unable to handle kernel |Oops(?:: | \[|\[)|general protection fault[:,]|(?:invalid opcode|divide error|stack segment): \d|Internal error: |Kernel panic - |WARNING: (?:CPU: \d|at \S{1,200}:\d|\S{1,200}:\d+ at )|INFO: task .{1,60} blocked|UBSAN: |Unhandled fault: /;
const STARTS_WITH_HEADLINE = new RegExp(`^(?:watchdog: |NMI watchdog: )?(?:${HEADLINE.source})`);
const TITLE = /^(?:\[ |rcu: )?(?:WARNING|INFO|BUG)\b/;
const INSTRUCTION = /^(?:[RE]?IP:? +(?:[0-9a-f]{4}:)?|(?:EIP|PC) is at |e?pc +: |NIP:? +)(.*)$/;
const TRACE = /^(?:Call [Tt]race|Backtrace):/;
const ARM_CALL = /^(?:\[<[0-9a-f]+>\] \()?(\S.{0,200}?)\)? from (?:\[<([0-9a-f]+)>\] \()?(\S.*?)\)?$/;
const FILLER =
  /^(?:<\/?\w+>$|Code: |Modules linked in|Hardware name|Workqueue|Tainted|Stack:|Exception stack|[0-9a-f]{4,16}:? +[0-9a-f]{8}|#PF|CR2|Mem abort|Data abort|\w{2,5} = )/;

export const kernel: LogFormat = {
  start: new RegExp(
    `${HEADLINE.source}|Call [Tt]race:|RIP: 0010:|CPU: \\d+ (?:UID: \\d+ )?PID: \\d|stack backtrace:$|Backtrace:$`,
  ),
  read(log) {
    const oops = new Oops();
    // Other formats have these titles too.
    if (
      /backtrace:$/i.test(log.peek() ?? '') &&
      ![1, 2, 3].some((skip) => /\+0x\w+\/0x/.test(log.peek(skip) ?? ''))
    )
      return undefined;
    log.readWhile(25, (line) => oops.read(line));
    return oops.report(log);
  },
};

class Oops {
  private readonly headlines: string[] = [];
  private readonly header = new Header();
  private readonly registers: string[] = [];
  private readonly trace: LogFrame[] = [];
  private readonly causes: Cause[] = [];
  private stack = this.trace;
  private top: LogFrame | undefined;
  private task: string | undefined;
  private access: CrashReason['access'];
  private ended = false;

  read(line: string): Verdict {
    if (this.ended) return 'stop';
    if (line.startsWith('---[ end')) return (this.ended = true);
    if (STARTS_WITH_HEADLINE.test(line))
      return this.trace.length > 0 || this.task ? 'stop' : this.headlines.push(line) > 0;
    if (TRACE.test(line)) return this.trace.length === 0 || 'stop';
    if (/^(?:Allocated|Freed) by task|^(?:Second to l|L)ast potentially related/.test(line)) {
      return this.causes.push({ relation: line.replace(/:$/, ''), frames: (this.stack = []) }) > 0;
    }
    const instruction = INSTRUCTION.exec(line)?.[1];
    if (instruction !== undefined && this.trace.length === 0) {
      this.top ??= kernelFrame(instruction.replace(/^(?:\[<[0-9a-f]+>\] +)(?=\[<)|^0x/, ''));
    }
    const [, callee, address, caller] = line.includes(' from ') ? (ARM_CALL.exec(line) ?? []) : [];
    const frame = caller
      ? kernelFrame(address ? `[<${address}>] ${caller}` : caller)
      : kernelFrame(line.replace(/^<\w+> +/, ''));
    if (frame) {
      if (callee && this.trace.length === 0)
        this.top ??= kernelFrame(callee) ?? { trust: 'prewalked', function: callee };
      return this.stack.push(frame) > 0;
    }
    if (/^(?:CPU: \d|Pid: \d)/.test(line)) return Boolean((this.task ??= line));
    const verb = /^#PF: \w+ (read|write)|^(Read|Write) of size/.exec(line);
    if (verb) this.access = /read/i.test(verb[0]) ? 'read' : 'write';
    if (/^(?:Hardware name|Workqueue|Modules linked in):/.test(line)) this.header.add(line);
    const isRegisters = /^\w{2,6} ?: (?:[0-9a-f]{4}:|\[<)?[0-9a-f]{8}/.test(line);
    if (isRegisters && this.trace.length === 0) this.registers.push(line);
    return isRegisters || instruction !== undefined || FILLER.test(line);
  }

  report(log: Cursor): Report | undefined {
    // Entries with a question mark are stale words on the stack, unless the kernel was sure of none.
    const sure = this.trace.filter(({ trust }) => trust !== 'scan');
    const callers = sure.length > 0 ? sure : this.trace;
    const repeated = callers.findIndex(
      (frame) => frame.function === this.top?.function && frame.functionOffset === this.top?.functionOffset,
    );
    const frames = !this.top ? callers : repeated >= 0 ? callers.slice(repeated) : [this.top, ...callers];
    // Lock and stall reports put pages of detail between their title and their trace.
    const title =
      frames.length > 0 && this.headlines.length === 0
        ? log.before(LOOK_BEHIND).find((line) => TITLE.test(line))
        : undefined;
    if (title) this.headlines.push(title.replace(/^(?:\[ |rcu: )| \]$/g, ''));
    const [headline] = this.headlines;
    if (
      frames.length === 0 &&
      !/^(?:Kernel panic|BUG: (?:kernel|unable|KASAN)|WARNING: CPU|[Kk]ernel BUG at|Unable to handle)/.test(
        headline ?? '',
      )
    )
      return undefined;
    const task = this.task ?? '';
    const cpu = cpuOfRegisters(this.registers);
    const thread = {
      id: integerOf(/PID: (\d+)/i.exec(task)?.[1]),
      name: /[Cc]omm: (\S+)/.exec(task)?.[1],
      context: frames.length > 0 ? registersIn(this.registers, cpu) : undefined,
    };
    const crash = crashOfStack(
      'Linux kernel oops',
      headline ? this.reason(headline) : undefined,
      frames,
      thread,
    );
    crash.system = { os: 'Linux', osVersion: / (\d+\.\d+\.\d\S*)/.exec(task)?.[1], cpu };
    crash.causes = this.causes;
    crash.details = this.header.sections('Kernel');
    return { crash, severity: !headline || /^(?:WARNING|INFO)/.test(headline) ? 'warning' : 'fatal' };
  }

  private reason(headline: string): CrashReason {
    const type =
      /^(?:Kernel panic|WARNING|INFO(?:: task)?|general protection fault|UBSAN)/.exec(headline)?.[0] ??
      (/KASAN/.test(headline) ? 'KASAN' : /^[Kk]ernel BUG/.test(headline) ? 'Kernel BUG' : 'Kernel oops');
    const address = parseHex(/(?:address:?|at) (?:0x)?([0-9a-f]{8,16})\b/.exec(headline)?.[1]);
    return {
      type: type.replace('INFO: task', 'Hung task').replace('INFO', 'Kernel report'),
      address,
      access: this.access,
      message: joinMessage(this.headlines),
    };
  }
}
