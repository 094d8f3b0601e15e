// Tracebacks as IPython and Jupyter print them, with an excerpt of source under each frame.
import type { Cause } from '../../model/crash';
import type { Frame } from '../../model/frame';
import { crashOfStack } from '../facts/crash';
import { causeIn } from '../facts/exceptions';
import { createFrame, withSource } from '../frames/log-frame';
import type { LogFormat } from '../scan/log-format';

const TITLE = /^([\w.]+) *Traceback \(most recent call last\)$/;
const SPELLINGS = [
  /^File (?<file>\S.{0,500}?):(?<line>\d+)(?:, in (?<name>[^(]+).*)?$/,
  /^(?<file>(?:Cell|Input) In ?\[\d*\]),(?: line (?<line>\d+)|(?= in ))(?:,? in (?<name>[^(]+).*)?$/,
  /^(?<file>[^\s\d#-].{0,500}?(?:\.py[cx]?|>)) in (?<name>[\w.<> :]+)(?:\(.*)?$/,
];

export const ipython: LogFormat = {
  start: /[A-Za-z_][\w.]{0,80} {1,80}Traceback \(most recent call last\)$/,
  hint: /Traceback/,
  read(log) {
    const chain: Cause[] = [];
    let [open, linked] = [false, true];
    log.readWhile(40, (line) => {
      const type = TITLE.exec(line)?.[1];
      if (type && !linked) return 'stop';
      if (type) [open, linked] = [chain.push({ relation: 'While handling', type, frames: [] }) > 0, false];
      const raised = chain.at(-1);
      if (type || !raised) return type ? true : 'stop';
      if (line.startsWith('The above exception was the direct cause')) raised.relation = 'Caused by';
      if (!open) return (linked ||= /^(?:During handling of|The above exception)/.test(line));
      if (line === raised.type || line.startsWith(`${raised.type}: `)) {
        Object.assign(raised, causeIn(line));
        return !(open = false);
      }
      const frame = frameOf(line);
      if (frame) raised.frames.push(frame);
      const current = /^-*> +(\d+)/.exec(line)?.[1];
      const last = raised.frames.at(-1);
      if (current && last) last.line ??= Number(current);
      return Boolean(frame ?? current);
    });
    for (const { frames } of chain) frames.reverse();
    const [last, ...causes] = chain.reverse();
    if (!last?.type) return undefined;
    const crash = crashOfStack('IPython traceback', { type: last.type, message: last.message }, last.frames);
    return { crash: { ...crash, causes }, severity: 'error' };
  },
};

function frameOf(line: string): Frame | undefined {
  const parts = SPELLINGS.map((spelling) => spelling.exec(line)?.groups).find(Boolean);
  return parts && withSource(createFrame(parts.name), parts.file, parts.line);
}
