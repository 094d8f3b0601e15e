import { createFrame, cutBrackets, frameOfSymbol, withAddress, withModule, type LogFrame } from './log-frame';

const FRAME = /^(\S.*?) ?\[(0x[0-9a-f]+)\]$/i;

/** `./app(name+0x1f)[0x55d0]`, `/lib/libc.so.6(+0x3c050) [0x7f12]` or `./app[0x4005d0]`. */
export function glibcFrame(line: string): LogFrame | undefined {
  if (!line.endsWith(']')) return undefined;
  const [, text, address] = FRAME.exec(line) ?? [];
  if (text === undefined)
    return /^\[0x[0-9a-f]+\]$/.test(line) ? withAddress(createFrame(), line.slice(1, -1)) : undefined;
  const [path, symbol] = cutBrackets(text, '()');
  const hasOffset = symbol !== undefined && /[+-] ?(?:0x[0-9a-f]+|0)$/i.test(symbol.slice(-24));
  if (path === '' || (!hasOffset && (symbol || (/\s/.test(path) && !path.startsWith('/'))))) return undefined;
  // Without an offset the program is not position-independent, and the address is the file's own.
  if (!symbol)
    return withModule(
      withAddress(createFrame(), address),
      path,
      Number(address) < 2 ** 28 ? Number(address) : undefined,
    );
  if (symbol.startsWith('+'))
    return withModule(withAddress(createFrame(), address), path, Number(symbol.slice(1)));
  return withModule(withAddress(frameOfSymbol(symbol), address), path);
}
