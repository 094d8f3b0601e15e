import {
  createFrame,
  cutBrackets,
  cutOffset,
  frameOfSymbol,
  isLocation,
  parseHex,
  withAddress,
  withLocation,
  withModule,
  type LogFrame,
} from './log-frame';

const FRAME = /^\d+\s+(\S.{0,200}?)(?:\s{1,80}|(?<=\.\w{3,5}))(0x[0-9a-f]{4,16}|0x0)(?:\s+(.*))?$/i;

/** `3   Module   0x0001045c name + 12 (File.m:7)`, in crash reports and from macOS's `backtrace_symbols`. */
export function appleFrame(line: string): LogFrame | undefined {
  const [, module, address, text = ''] = FRAME.exec(line) ?? [];
  if (module === undefined || /^0x|^[0-9a-f]{8}/i.test(module)) return undefined;
  // Sentry's copy of this format puts the mark first.
  const plain = text.replace(/^\[inlined\] | \[inlined\]$/, '');
  const inline = plain !== text;
  const [beforeLocation, location] = cutBrackets(plain, '()');
  const located = location !== undefined && (isLocation(location) || /\+ \d+$/.test(beforeLocation));
  const symbol = (located ? beforeLocation : plain).replace(` (in ${module})`, '');
  const [name, offset] = cutOffset(symbol);
  // Without a symbol, the offset counts from the image's base, given as an address or by the image's name.
  const nameless = parseHex(name.startsWith('0x') ? name : '') !== undefined || name === module;
  const frame = withAddress(nameless ? createFrame() : frameOfSymbol(symbol), address);
  if (inline) frame.inline = true;
  if (located) withLocation(frame, location);
  return withModule(frame, module, nameless && name !== '0x0' ? offset : undefined);
}
