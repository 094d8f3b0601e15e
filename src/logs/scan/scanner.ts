import { Cursor } from './cursor';
import { LineWindow } from './line-window';
import type { Line } from './lines';
import type { Finding, LogFormat } from './log-format';
import { stripPrefix } from './prefixes';

/** A report starts within this many characters of its line. */
const START_COLUMNS = 1000;
const AFTER_SEPARATOR = String.raw`(?<![^\s:\]|>"=])`;
/** A format that gives up later than this keeps its lines, or the scan would be quadratic. */
const RETRY_LINES = 64;

export type Scanner = (lines: Iterable<Line>) => Generator<Finding>;

/** Finds reports in one pass. Where several formats could start on a line, the leftmost, then the first, is asked first. */
export function createScanner(formats: readonly LogFormat[]): Scanner {
  const compile = (source: string): RegExp => new RegExp(`${AFTER_SEPARATOR}(?:${source})`);
  const literalStart = compile(formats.flatMap(({ start, hint }) => (hint ? [] : [start.source])).join('|'));
  const starts = formats.map((format) => ({ format, start: compile(format.start.source) }));

  const hinted = starts.filter(({ format }) => format.hint);
  const mayStart = (text: string): boolean =>
    literalStart.test(text) ||
    hinted.some(({ format, start }) => format.hint?.test(text) && start.test(text));

  return function* scan(lines) {
    const window = new LineWindow(lines);
    for (let index = 0, line = window.at(0); line; line = window.at(++index)) {
      window.moveTo(index);
      if (line.taken || !mayStart(line.text.slice(0, START_COLUMNS))) continue;
      const stripped = stripPrefix(line.text);
      const head = stripped.text.slice(0, START_COLUMNS);
      const candidates = starts
        .map(({ format, start }) => ({ format, column: head.search(start) }))
        .filter(({ column }) => column >= 0)
        .sort((a, b) => a.column - b.column);
      for (const { format, column } of candidates) {
        const log = new Cursor(window, index, line, stripped, column);
        const report = format.read(log);
        if (!report && log.count <= RETRY_LINES) continue;
        log.take();
        if (log.excess) report?.crash.warnings.push(log.excess);
        if (report) yield { ...report, firstLine: log.firstLine };
        break;
      }
    }
  };
}
