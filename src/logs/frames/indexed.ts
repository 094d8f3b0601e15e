// Frames that follow a bare index: Boost's `3# `, the standard library's `3# ` and `3> `, and `[3] `.
import { appleFrame } from './apple';
import { glibcFrame } from './glibc';
import {
  createFrame,
  cutBrackets,
  cutLast,
  cutOffset,
  frameOfSymbol,
  isLocation,
  withAddress,
  withLocation,
  withModule,
  type LogFrame,
} from './log-frame';
import { windowsSymbol } from './windows';

/** `name at file:line`, `name in module` or an address, from Boost and libstdc++. */
export function boostFrame(line: string): LogFrame | undefined {
  const index = /^\d+#(?: |$)/.exec(line);
  return index ? describedFrame(line.slice(index[0].length).trimStart()) : undefined;
}

/** `3> C:\app\main.cpp(12): app!main+0x1F`, from Microsoft's `std::stacktrace`. */
export function msvcFrame(line: string): LogFrame | undefined {
  const [, text] = /^\d+> (.*)$/.exec(line) ?? [];
  if (text === undefined) return undefined;
  const end = text.search(/\(\d+\): /);
  if (end < 0) return windowsSymbol(text);
  const symbolAt = text.indexOf(': ', end) + 2;
  const frame = windowsSymbol(text.slice(symbolAt));
  return frame && withLocation(frame, text.slice(0, symbolAt - 2));
}

/** `[3] name at file:line`, and Godot's `[3] name (file:line)` with what it prints where it has no symbols. */
export function bracketFrame(line: string): LogFrame | undefined {
  const index = /^\[ {0,3}\d{1,7}\]:?(?: +|$)/.exec(line);
  if (!index) return undefined;
  const text = line.slice(index[0].length);
  const [symbol, location] = text.endsWith(')')
    ? cutBrackets(text.replace(/ \(discriminator \d+\)/, ''), '()')
    : [text];
  if (location !== undefined && isLocation(location)) return withLocation(godotSymbol(symbol), location);
  return text.startsWith('at ') || text.includes(' at ') ? describedFrame(text) : godotSymbol(text);
}

function godotSymbol(text: string): LogFrame {
  const [, address, module, offset, rest = ''] =
    /^([0-9a-f]+) \(([^()+]+)\+([0-9a-f]+)\)(?: - (.*))?$/.exec(text) ?? [];
  if (module) return withModule(withAddress(namedSymbol(rest), address), module, Number(`0x${offset}`));
  const [, pc, named] = /^([0-9a-f]{6,16}) - (.*)$/.exec(text) ?? [];
  return withAddress(namedSymbol(named ?? text), pc);
}

function namedSymbol(text: string): LogFrame {
  if (/^(?:error\(-?\d+\): no debug info|<couldn't map PC)/.test(text)) return createFrame();
  const image = / \(in ([^()]+)\)/.exec(text);
  if (image) return withModule(frameOfSymbol(text.replace(image[0], '')), image[1]);
  return glibcFrame(text) ?? appleFrame(text) ?? describedFrame(text);
}

function describedFrame(text: string): LogFrame {
  const [symbol, location] = text.startsWith('at ') ? ['', text.slice(3)] : cutLast(text, ' at ');
  if (location !== undefined) return withLocation(symbolOrAddress(symbol.trimEnd()), location);
  const [name, place] = cutLast(text, ' in ');
  const [module, offset] = cutOffset(place ?? '');
  return withModule(symbolOrAddress(name), module, offset);
}

function symbolOrAddress(text: string): LogFrame {
  // On Windows these libraries print DbgHelp's spelling, where a name without a module is itself a module.
  const isDbgHelp =
    /^(?:0x[0-9a-f]+$|(?!operator)[\w.-]+!\S|[\w.-]+\+0x[0-9A-F]+$)/.test(text) || /^0x[0-9A-F]+$/.test(text);
  return (isDbgHelp ? windowsSymbol(text) : undefined) ?? frameOfSymbol(text);
}
