// `#3 0x55d0 ...` as the sanitizers, LLVM, Chromium and systemd-coredump print it.
import {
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

const NUMBERED = /^#\d+:? +(?:(0x[0-9a-f]+)(?: +(?:in |in$)?|$))?(.*)$/i;
const ARCHITECTURE = /:(?:x86_64h?|i386|arm64e?|armv\w+)$/;
const PATH_START = / (?:\/|\.\.?[/\\]|[A-Za-z]:[/\\])/;

export function numberedFrame(line: string): LogFrame | undefined {
  const [, address, text] = NUMBERED.exec(line) ?? [];
  if (text === undefined) return undefined;
  const [unidentified, id] = cutLast(text, ' (BuildId: ');
  const [rest, module, offset] = cutModule(unidentified);
  const [symbol, location] = cutLocation(rest);
  if (address === undefined && offset === undefined && !isLocation(location ?? '')) return undefined;
  const frame = withLocation(withAddress(frameOfSymbol(symbol), address), location);
  return withModule(frame, module?.replace(ARCHITECTURE, ''), offset, id?.replace(')', ''));
}

function cutModule(text: string): [rest: string, module?: string, offset?: number] {
  // Chromium on Android prints only `/path/libchrome.so+0x2dce11`.
  if (/^\/\S+\+0x[0-9a-f]+$/.test(text)) return ['', ...cutOffset(text)];
  const [rest, inside] = cutBrackets(text, '()');
  // A bracket that touches the name holds its parameters.
  if (inside === undefined || (rest !== '' && text[rest.length] !== ' ')) return [text];
  const [module, offset] = cutOffset(inside);
  return offset !== undefined || !/[\s,*&]/.test(module) || /^[/<]/.test(module)
    ? [rest, module, offset]
    : [text];
}

function cutLocation(text: string): [symbol: string, location?: string] {
  const [beforeBrackets, bracketed] = cutBrackets(text, '[]');
  if (bracketed !== undefined && isLocation(bracketed)) return [beforeBrackets, bracketed];
  const [beforeLast, last] = cutLast(text, ' ');
  if (last === undefined) return isLocation(text) ? ['', text] : [text];
  if (last === '<null>') return [beforeLast];
  const pathAt = text.search(PATH_START);
  const symbolBefore = (end: number): string => text.slice(0, end).replace(/ (?:at|in)$/, '');
  if (pathAt >= 0) return [symbolBefore(pathAt), text.slice(pathAt + 1)];
  const isFile = isLocation(last) || /^[\w./-]+\.(?:c|cc|cpp|cxx|h|hpp|S|rs|m|mm|o)$/.test(last);
  return isFile ? [symbolBefore(beforeLast.length), last] : [text];
}
