// Frames around DbgHelp's `module!name+0x1f`: WinDbg, Visual Studio and Chromium on Windows.
import {
  createFrame,
  cutBrackets,
  cutLast,
  cutOffset,
  frameOfSymbol,
  withAddress,
  withLocation,
  withModule,
  withSource,
  type LogFrame,
} from './log-frame';

/** `module!name+0x1f`, `module+0x1f` or an address. */
export function windowsSymbol(text: string): LogFrame | undefined {
  if (/^0x[0-9a-f`]+$/i.test(text)) return withAddress(createFrame(), text);
  const [, module, symbol] = /^([\w<][\w.<>+ -]{0,200})!(\S.*)$/.exec(text) ?? [];
  if (symbol !== undefined) return withModule(frameOfSymbol(symbol), module);
  const [name, offset] = cutOffset(text);
  const isModule = offset !== undefined && /^[\w<][\w.<>-]*$/.test(name) && text.includes('0x');
  return isModule ? withModule(createFrame(), name, offset) : undefined;
}

const WORD = '(?:[0-9a-f]{8}(?:`?[0-9a-f]{8})?|-{8}(?:`-{8})?)';
const COLUMNS = new RegExp(
  String.raw`^(?:[0-9a-f]{2,4} +(?:[0-9a-f]{1,7} +)?)?(?:(?:AMD64|ARM64(?:EC)?|X86|CHPE) +)?(\(Inline(?: Function)?\)|${WORD}) +(${WORD}) +(?:: )?(?:${WORD} +){0,4}(?:: )?(\S.*)$`,
  'i',
);

interface WindbgRow {
  frame: LogFrame;
  /** Where this frame returns to, which is the address of the next one. */
  returnAddress?: string;
}

/** A row of `k`, `kb`, `kn`, `kp`, `kv` or `STACK_TEXT`. */
export function windbgRow(line: string): WindbgRow | undefined {
  const [, first, second, site] = COLUMNS.exec(line) ?? [];
  const frame = site === undefined ? undefined : windbgCallSite(site);
  if (!frame) return undefined;
  if (first?.startsWith('(')) frame.inline = true;
  return { frame, returnAddress: second };
}

export function windbgCallSite(text: string): LogFrame | undefined {
  const [beforeSource, source] = cutBrackets(text, '[]');
  const [file, line] = cutLast(source ?? '', ' @ ');
  const symbol = (line === undefined ? text : beforeSource).replace(
    / \((?:FPO|CONV|Inline Function|TrapFrame)\b.*/,
    '',
  );
  const frame = windowsSymbol(symbol);
  // `kp` prints the values of the arguments.
  if (frame?.function?.includes(' = ')) frame.function = cutBrackets(frame.function, '()')[0];
  return frame && line !== undefined ? withSource(frame, file, line) : frame;
}

/** `app.exe!Cart::add(int count) Line 12  C++`, copied from the Call Stack window. */
export function visualStudioFrame(line: string): LogFrame | undefined {
  const [, inline, module, text] =
    /^(?:>\s*)?(\[Inline Frame\] )?([\w.+ -]{1,200}\.(?:exe|dll|pyd))!(.*)$/i.exec(line) ?? [];
  if (text === undefined) return undefined;
  const [symbol, number] = cutLast(text.replace(/\s(?:C\+\+|C#?|Unknown)$/, '').trimEnd(), ' Line ');
  const [, address] = /^([0-9a-f]{8,16})\(\)$/i.exec(symbol) ?? [];
  const frame = address ? withAddress(createFrame(), address) : frameOfSymbol(symbol);
  if (parseInt(number ?? '') > 0) frame.line = parseInt(number ?? '');
  if (inline) frame.inline = true;
  return withModule(frame, module);
}

/** `base::debug::StackTrace::StackTrace [0x00007FF6+18] (C:\src\stack_trace.cc:12)`. */
export function chromiumWindowsFrame(line: string): LogFrame | undefined {
  const match = / \[(0x[0-9a-f]{8,16})(?:\+([0-9a-f]+))?\](?= \(|$)/i.exec(line);
  if (!match || (match[2] === undefined && !line.startsWith('(No symbol)'))) return undefined;
  const symbol = line.slice(0, match.index);
  const frame = withAddress(windowsSymbol(symbol) ?? createFrame(symbol), match[1]);
  return withLocation(frame, line.slice(match.index + match[0].length + 2, -1));
}

/** `=>0 0x7b62 name+0x9(argument=1) [file.c:12] in module (0x21fd)`, or `1 0x1400 in module (+0x30b5) (0x21fd)`. */
export function wineFrame(line: string): LogFrame | undefined {
  const [, address, text] = /^(?:=>)?\d+ (0x[0-9a-f]+) (.*)$/.exec(line) ?? [];
  if (text === undefined) return undefined;
  const [call, place = ''] = cutLast(` ${text}`, ' in ');
  const [, module, offset] = /^(\S+)(?: \(\+(0x[0-9a-f]+)\))?/.exec(place) ?? [];
  const frame = withLocation(frameOfSymbol(call.trim().split('(', 1)[0] ?? ''), cutBrackets(call, '[]')[1]);
  return withModule(withAddress(frame, address), module, offset === undefined ? undefined : Number(offset));
}
