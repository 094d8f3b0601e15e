// A FUNC or PUBLIC record, with the line and INLINE records that follow a FUNC.
import { splitRecord } from './sym-text';

interface Range {
  start: number;
  end: number;
}

export interface LineRecord extends Range {
  line: number;
  file: number;
}

export interface InlineRecord extends Range {
  depth: number;
  callLine: number;
  /** Absent in the older layout, which keeps a file number in INLINE_ORIGIN instead. */
  callFile?: number;
  origin: number;
}

interface SymbolRecord {
  name: string;
  parameterSize: number;
}

export interface FunctionRecord extends SymbolRecord {
  lines: LineRecord[];
  inlines: InlineRecord[];
}

const MOST_PIECES = 256;

export function parseSymbolRecord(line: string): SymbolRecord {
  const numbers = line.startsWith('FUNC') ? 3 : 2;
  const fields = splitRecord(line.replace(/^\w+\s+(?:m\s+)?/, ''), numbers);
  return { name: fields[numbers] ?? '', parameterSize: parseInt(fields[numbers - 1] ?? '', 16) >>> 0 };
}

/** Reads from a FUNC record up to the next record that is not a part of it. */
export function parseFunctionRecord(lines: Iterable<string>): FunctionRecord {
  let record: FunctionRecord | undefined;
  let siblings = 0;
  for (const line of lines) {
    // For a function in several pieces, dump_syms on Windows writes all their FUNC records before any lines.
    if (record?.lines.length === 0 && /^FUNC\s/.test(line) && siblings++ < MOST_PIECES) continue;
    if (!record) record = { ...parseSymbolRecord(line), lines: [], inlines: [] };
    else if (/^(?:FUNC|PUBLIC|STACK|MODULE)\s/.test(line)) break;
    else if (/^INLINE\s/.test(line)) addInline(record.inlines, line.split(/\s+/).slice(1));
    else addLine(record.lines, line);
  }
  return record ?? { name: '', parameterSize: 0, lines: [], inlines: [] };
}

function addLine(lines: LineRecord[], text: string): void {
  const [, address, size, line, file] = /^([\da-f]+)\s+([\da-f]+)\s+(\d+)\s+(\d+)$/i.exec(text) ?? [];
  if (file !== undefined) lines.push({ ...rangeOf(address, size), line: Number(line), file: Number(file) });
}

/** Ranges come in pairs, so the count of fields tells the two layouts apart. */
function addInline(inlines: InlineRecord[], fields: string[]): void {
  const hasCallFile = fields.length % 2 === 0;
  const firstRange = hasCallFile ? 4 : 3;
  const call = {
    depth: Number(fields[0]),
    callLine: Number(fields[1]),
    callFile: hasCallFile ? Number(fields[2]) : undefined,
    origin: Number(fields[firstRange - 1]),
  };
  for (let at = firstRange; at < fields.length; at += 2) {
    inlines.push({ ...call, ...rangeOf(fields[at], fields[at + 1]) });
  }
}

function rangeOf(address = '', size = ''): Range {
  const start = parseInt(address, 16);
  return { start, end: start + parseInt(size, 16) };
}
