// What Python prints when the interpreter itself dies or is asked for its threads.
import { createCrash, type Thread } from '../../model/crash';
import { signalReason, windowsReason } from '../facts/faults';
import { pythonFrame } from '../frames/scripts';
import type { LogFormat } from '../scan/log-format';

const FATAL = /^(Fatal Python error|Windows fatal exception): (.*)$/;
const THREAD = /^(?:(Current thread|Thread) 0x[0-9a-f]+(?: \[(.*)\])?|Stack) \(most recent call first\):$/i;

export const faulthandler: LogFormat = {
  start:
    /Fatal Python error: |Windows fatal exception: |(?:(?:Current thread|Thread) 0x\w+(?: \[[^\]]{0,80}\])?|Stack) \(most recent call first/,
  read(log) {
    const [, kind, text] = FATAL.exec(log.peek()?.trim() ?? '') ?? [];
    if (kind) log.next();
    const threads: Thread[] = [];
    let crashingThread = 0;
    log.readWhile(5, (line) => {
      const thread = THREAD.exec(line);
      if (FATAL.test(line) || line.startsWith('Traceback')) return 'stop';
      if (thread?.[1] === 'Current thread') crashingThread = threads.length;
      if (thread) return threads.push({ name: thread[2], frames: [] }) > 0;
      const frame = pythonFrame(line);
      if (frame) threads.at(-1)?.frames.push(frame);
      return frame !== undefined || /^(?:Extension modules:|Garbage-collecting|<no Python frame>)/.test(line);
    });
    if (!kind && threads.length === 0) return undefined;
    const fault = text === undefined ? undefined : (windowsReason(text) ?? signalReason(text));
    const reason = kind ? { type: kind, ...fault, message: text } : undefined;
    const crash = createCrash('Python faulthandler', { reason, threads });
    if (threads.length > 0) crash.crashingThread = crashingThread;
    if (kind?.startsWith('Windows')) crash.system.os = 'Windows NT';
    return { crash, severity: kind ? 'fatal' : 'warning' };
  },
};
