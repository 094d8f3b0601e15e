import {
  createFrame,
  cutBrackets,
  cutLast,
  frameOfSymbol,
  parseHex,
  withLocation,
  withModule,
  type LogFrame,
} from './log-frame';

const FRAME = /^(?:native: |Stack frame )?#\d+ +pc (?:0x)?([0-9a-f]+)(?: +(.*))?$/i;

/** `#01 pc 00005a31  /system/lib/liblog.so (offset 0x1000) (name+176) (BuildId: 53ab)`. */
export function androidFrame(line: string): LogFrame | undefined {
  const [, pc, text = ''] = FRAME.exec(line) ?? [];
  if (pc === undefined) return undefined;
  // Older ndk-stack appends `: Routine name at file:line`.
  const [printed, routine] = cutLast(text, ': Routine ');
  const [unidentified, id] = cutLast(printed, ' (BuildId: ');
  const plain = unidentified.replace(/ \((?:offset 0x[0-9a-f]+|deleted)\)/g, '');
  const [mapping, symbol] = cutBrackets(plain, '()');
  const frame = symbol === undefined ? createFrame() : frameOfSymbol(symbol);
  const [name, location] = cutLast(routine ?? '', ' at ');
  if (location) Object.assign(frame, withLocation(createFrame(name), location));
  if (mapping === '' || mapping === '<unknown>') return { ...frame, address: parseHex(pc) };
  withModule(frame, mapping, Number(`0x${pc}`), id?.replace(')', ''));
  // A library that is run from inside its APK is spelled `base.apk!libgame.so`.
  if (frame.module) frame.module = cutLast(frame.module, '!')[1] ?? frame.module;
  if (/^[[<]/.test(mapping)) frame.module = mapping;
  return frame;
}
