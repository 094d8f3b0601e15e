import { createCrash, type CrashReason, type Thread } from '../../model/crash';
import type { Module } from '../../model/module';
import { Header, joinMessage } from '../facts/crash';
import { windowsCodeReason, withAccess } from '../facts/faults';
import { createModule, linkByStem } from '../facts/modules';
import { cpuOfRegisters, registersIn } from '../facts/system';
import { parseHex, withAddress, type LogFrame } from '../frames/log-frame';
import { markReturnAddresses } from '../frames/marks';
import { windbgRow, windowsSymbol } from '../frames/windows';
import type { Verdict } from '../scan/cursor';
import type { LogFormat, Report } from '../scan/log-format';

const EVENT = /^\(([0-9a-f]+)\.([0-9a-f]+)\): (.*) - code ([0-9a-f]{8})/;
const THREAD = /^([.#])? *\d+ +Id: [0-9a-f]+\.([0-9a-f]+) Suspend/;
const TITLE = /^(?:# +)?(?:Memory +)?Child(?:-SP|EBP) +RetAddr|^STACK_TEXT:/;
const LISTED_MODULE =
  /^(?:ModLoad: )?([0-9a-f]{8}(?:`[0-9a-f]{8})?) ([0-9a-f]{8}(?:`[0-9a-f]{8})?) {2,}(?:(\w+) +(?:[A-Z#] +)?\(|(\S.*\.(?:dll|exe|sys))$)/i;
const BUGCHECK = /^([A-Z][A-Z0-9_]{8,}) \(([0-9a-f]{1,8})\)$/;
const SESSION_GAP = 150;

export const windbg: LogFormat = {
  start:
    /\([0-9a-f]+\.[0-9a-f]+\): .{1,80} - code |EXCEPTION_RECORD: |ExceptionAddress: |FAULTING_IP:|CONTEXT: {2}|STACK_TEXT:|BUGCHECK_CODE:|Bugcheck Analysis|ModLoad: |(?:# +)?Child(?:-SP|EBP) +RetAddr|[.#]? {0,80}\d{1,7} +Id: [0-9a-f]+\.|(?:[0-9a-f]{2} )?[0-9a-f]{8}(?:`[0-9a-f]{8})? [0-9a-f]{8}(?:`[0-9a-f]{8})? +(?:: |(?:[0-9a-f]{8} ){0,3}\w{1,80}[!+])/,
  hint: /[`!+]|[DPTEds]:| : | - code|Child|Bugcheck/,
  read(log) {
    const session = new Session();
    log.readWhile(SESSION_GAP, (line) => session.read(line));
    return session.report();
  },
};

interface Stack extends Thread {
  frames: LogFrame[];
  /** How likely this is the crash's stack: `!analyze` says so, `.ecxr` selects it, a mark in `~*k` shows it. */
  rank: number;
}

class Session {
  private readonly header = new Header();
  private readonly stacks: Stack[] = [];
  private readonly modules: Module[] = [];
  private registers: string[] = [];
  private open: Stack | undefined;
  private returnAddress: string | undefined;
  private reason: CrashReason | undefined;
  private access = '';
  private faulting: LogFrame | undefined;
  private threadId: number | undefined;
  private inExceptionContext = false;

  read(line: string): Verdict {
    const row = windbgRow(line);
    if (row) {
      const { frames } = (this.open ??= this.begin({}));
      frames.push(withAddress(row.frame, frames.length > 0 ? this.returnAddress : undefined));
      // Where it has no stack, `!analyze` makes one up at address 0.
      if (frames.length === 1 && /^0{8}(?:`0{8})? 0{8}/.test(line)) this.open.rank = 0;
      if (!row.frame.inline) this.returnAddress = row.returnAddress;
      return true;
    }
    const [, mark, id] = THREAD.exec(line) ?? [];
    if (id)
      return Boolean(
        (this.open = this.begin({ id: parseInt(id, 16), rank: mark === '#' ? 2 : mark ? 1 : 0 })),
      );
    if (TITLE.test(line)) {
      if (this.open?.frames.length !== 0) this.open = this.begin(line.startsWith('STACK') ? { rank: 4 } : {});
      return true;
    }
    if (
      /^(?:\d+:[\d:]* ?(?:kd|x86)?|kd)> /.test(line) ||
      /^[A-Z_]{4,}:/.test(line.replace(/^WARNING:|^DBGHELP:/, ''))
    )
      this.open = undefined;
    if (/> \.(?:ecxr|excr|cxr)|^CONTEXT:/.test(line)) [this.inExceptionContext, this.registers] = [true, []];
    return this.readFact(line);
  }

  private readFact(line: string): boolean {
    const [, first, last, name, path] = LISTED_MODULE.exec(line) ?? [];
    if (first)
      return this.modules.push(createModule(path ?? name ?? '', parseHex(first), parseHex(last))) > 0;
    if (/^(?:[er]\w\w|r[89]|x\d+)=[0-9a-f]{8}/.test(line)) return this.registers.push(line) > 0;
    const [, , thread, described, eventCode] = EVENT.exec(line) ?? [];
    const [, recordCode, meaning] =
      /^(?:ExceptionCode|EXCEPTION_CODE(?:_STR)?): +(?:\(\w+\) 0x)?([0-9a-f]{8})(?: \((.*)\)$)?/.exec(line) ??
      [];
    const code = eventCode ?? recordCode;
    if (code && (eventCode ?? meaning ?? !this.reason)) {
      this.reason = {
        ...windowsCodeReason(code),
        message: `${described ?? meaning ?? 'Exception'} - code ${code}`,
      };
    }
    if (thread) this.threadId = parseInt(thread, 16);
    const [, bugcheck] = BUGCHECK.exec(line) ?? [];
    if (bugcheck) this.reason ??= { type: bugcheck, message: `Bug check ${line}` };
    const site = /^ExceptionAddress: [0-9a-f`]+ \((.*)\)$/.exec(line)?.[1];
    if (site) this.faulting = windowsSymbol(site);
    if (line.startsWith('Attempt to ')) this.access = line;
    if (line.startsWith('Subcode: ') && this.reason)
      this.reason.message = joinMessage([this.reason.message, line]);
    return Boolean(code ?? bugcheck) || (/^[A-Z][A-Z_\d]{3,}: +\S/.test(line) && this.header.add(line));
  }

  private begin(known: Partial<Stack>): Stack {
    const stack = { frames: [], rank: this.inExceptionContext ? 3 : 1, ...known };
    this.stacks.push(stack);
    return stack;
  }

  report(): Report | undefined {
    const stacks = this.stacks.filter(({ frames }) => frames.length > 0);
    if (stacks.length === 0 && this.faulting) stacks.push({ frames: [this.faulting], rank: 0 });
    if (!this.reason && stacks.every(({ frames }) => frames.length < 2)) return undefined;
    const rankOf = ({ id, rank }: Stack): number => (id !== undefined && id === this.threadId ? 2.5 : rank);
    const best = stacks.reduce<Stack | undefined>(
      (most, stack) => (most && rankOf(most) >= rankOf(stack) ? most : stack),
      undefined,
    );
    const cpu = cpuOfRegisters(this.registers);
    // Stacks without a thread's heading are other views of the same thread.
    const kept = stacks.filter((stack) => stack === best || stack.id !== undefined);
    const threads = kept.map((stack): Thread => ({
      id: stack.id ?? this.threadId,
      frames: markReturnAddresses(stack.frames, 1),
      context: stack === best ? registersIn(this.registers, cpu) : undefined,
    }));
    linkByStem(threads, this.modules);
    const bugcheck = this.header.get('BUGCHECK_CODE');
    const reason = this.reason ?? (bugcheck ? { type: `Bug check 0x${bugcheck}` } : undefined);
    const crash = createCrash('WinDbg output', {
      reason: reason && withAccess(reason, this.access),
      threads,
      crashingThread: best && kept.indexOf(best),
      modules: this.modules,
      product: this.header.get('PROCESS_NAME'),
      system: { os: 'Windows NT', osVersion: this.header.get('OS_VERSION'), cpu },
      details: this.header.sections('Analysis'),
    });
    return { crash, severity: reason ? 'fatal' : 'error' };
  }
}
