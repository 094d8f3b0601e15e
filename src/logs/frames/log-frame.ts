// What all frame grammars share. A grammar takes one trimmed line and must be linear in its length.
import type { Frame } from '../../model/frame';
import { baseName } from '../../model/paths';

/** What one frame says about its module. `linkModules` moves it into the crash's module list. */
export interface ModuleHint {
  path: string;
  base?: bigint;
  buildId?: string;
}

export interface LogFrame extends Frame {
  hint?: ModuleHint;
}

export type FrameGrammar = (line: string) => LogFrame | undefined;

export function createFrame(name?: string): LogFrame {
  return name && !isUnknown(name) ? { trust: 'prewalked', function: name } : { trust: 'prewalked' };
}

const UNKNOWN =
  /^[<([]?(?:\?+|n\/a|null|unknown(?: ?(?:function|file|module|source|symbol))?|no symbol)[>)\]]?$/i;

/** The many ways to print "no name". */
function isUnknown(text: string): boolean {
  return text.length < 20 && UNKNOWN.test(text);
}

/** Reads hex with or without `0x`, and with WinDbg's backtick. */
export function parseHex(text: string | undefined): bigint | undefined {
  if (text && /^0x[0-9a-f]{1,16}$/.test(text)) return BigInt(text);
  const digits = text && /^(?:0x)?([0-9a-f]{1,16})$/i.exec(text.replace('`', ''))?.[1];
  return digits ? BigInt(`0x${digits}`) : undefined;
}

/** The text before and after the last `separator`. Searching from the right keeps grammars linear. */
export function cutLast(text: string, separator: string): [before: string, after?: string] {
  const at = text.lastIndexOf(separator);
  return at < 0 ? [text] : [text.slice(0, at), text.slice(at + separator.length)];
}

/** For text that ends in a bracket: what precedes its opening partner, and what the two enclose. */
export function cutBrackets(text: string, [open, close]: string): [before: string, inside?: string] {
  if (close === undefined || !text.endsWith(close)) return [text];
  for (let at = text.length - 1, depth = 0; at >= 0; at--) {
    if (text[at] === close) depth++;
    else if (text[at] === open && --depth === 0) return [text.slice(0, at).trimEnd(), text.slice(at + 1, -1)];
  }
  return [text];
}

/** A frame for `name`, `name+0x1f` or `name + 31`. */
export function frameOfSymbol(symbol: string): LogFrame {
  const [name, offset] = cutOffset(symbol);
  const frame = createFrame(name);
  if (frame.function && offset !== undefined) frame.functionOffset = offset;
  return frame;
}

export function cutOffset(text: string): [name: string, offset?: number] {
  const [name, offset] = cutLast(text, '+');
  const isOffset = offset !== undefined && /^ ?(?:0x[0-9a-f]{1,16}|\d{1,20})$/i.test(offset);
  return isOffset ? [name.trimEnd(), Number(offset)] : [text];
}

export function withSource(
  frame: LogFrame,
  file?: string,
  line?: string | number,
  column?: string,
): LogFrame {
  if (!file || isUnknown(file)) return frame;
  frame.file = file;
  if (Number(line) > 0) frame.line = Number(line);
  if (frame.line && Number(column) > 0) frame.column = Number(column);
  return frame;
}

const LOCATION = /^(.*?)(?::(-?\d{1,10}|\?)(?::(\d{1,10}))?|\((\d{1,10})(?:, ?(\d{1,10}))?\))$/;

export function isLocation(text: string): boolean {
  return LOCATION.test(text);
}

/** Adds `file`, `file:line`, `file:line:column` or `file(line)`. */
export function withLocation(frame: LogFrame, location: string | undefined): LogFrame {
  const match = location === undefined ? null : LOCATION.exec(location);
  return match
    ? withSource(frame, match[1], match[2] ?? match[4], match[3] ?? match[5])
    : withSource(frame, location);
}

export function withAddress(frame: LogFrame, address: string | undefined): LogFrame {
  const value = parseHex(address);
  if (value !== undefined) frame.address = value;
  return frame;
}

/** Add the address first: with the offset it gives the module's base. */
export function withModule(
  frame: LogFrame,
  path: string | undefined,
  offset?: number,
  buildId?: string,
): LogFrame {
  if (!path || isUnknown(path)) return frame;
  frame.module = baseName(path);
  frame.hint = { path, buildId };
  if (offset === undefined || !Number.isSafeInteger(offset)) return frame;
  frame.moduleOffset = offset;
  if (frame.address !== undefined && frame.address >= offset)
    frame.hint.base = frame.address - BigInt(offset);
  return frame;
}
