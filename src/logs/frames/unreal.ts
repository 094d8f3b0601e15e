import { glibcFrame } from './glibc';
import {
  createFrame,
  cutBrackets,
  cutLast,
  frameOfSymbol,
  withAddress,
  withLocation,
  withModule,
  withSource,
  type LogFrame,
} from './log-frame';

const PORTABLE = /^(\S+) +(0x[0-9a-f]{8,16}) \+ ([0-9a-f]{1,16})$/i;

/** `[Callstack] 0x00007ff6 Game.exe!AActor::Tick() [C:\Game\Actor.cpp:12]`, and its spellings on other platforms. */
export function unrealFrame(line: string): LogFrame | undefined {
  const plain = line.replace(/^\[Callstack\] +(?:\d{1,3} +)?/, '');
  const portable = PORTABLE.exec(plain);
  if (portable) return portableFrame(portable[1], portable[2], portable[3]);
  const [, address, text = ''] = /^(?:(0x[0-9a-f]{8,16}) +)?(.*)$/i.exec(plain) ?? [];
  const native = address === undefined ? undefined : glibcFrame(text);
  if (native) return native;
  const [unplaced, image] = cutLast(text, ' [in ');
  const [symbol, source] = cutSource(unplaced.trimEnd());
  const [name, macAddress] = cutLast(symbol, ' Address = ');
  const [, module = image?.slice(0, -1), call = name] = /^([\w.+-]{1,200})!(\S.*)$/.exec(name) ?? [];
  const isFrame = module !== undefined || macAddress !== undefined || plain !== line;
  if (!isFrame && (address === undefined || source === undefined)) return undefined;
  const [, offset] = /^UnknownFunction\((0x[0-9a-f]+)\)$/.exec(call) ?? [];
  const frame = /^(?:UnknownFunction|<Unknown>|\[Unknown\])/.test(call)
    ? createFrame()
    : frameOfSymbol(
        call
          .trimEnd()
          .replace(/ bytes$/, '')
          .replace(/\((\+0x[0-9a-f]+)\)$/, '$1'),
      );
  withAddress(frame, address ?? macAddress?.split(' ', 1)[0]);
  const [file, number] = cutLast(source ?? '', ', line ');
  if (number === undefined) withLocation(frame, source);
  else withSource(frame, file, number);
  return withModule(frame, module, offset === undefined ? undefined : Number(offset));
}

/** `ntdll 0x00007ff8b3ab0000 + 9c034`: a module, its base and an offset. */
export function portableFrame(module?: string, base = '0', offset = '0'): LogFrame {
  const frame: LogFrame = { ...createFrame(), address: BigInt(base) + BigInt(`0x${offset}`) };
  return withModule(frame, module, Number(`0x${offset}`));
}

function cutSource(text: string): [symbol: string, source?: string] {
  const [symbol, source] = cutBrackets(text.endsWith('])') ? text.slice(0, -1) : text, '[]');
  // Objective-C names and `operator[]` end in a bracket too, but one that touches the name.
  return source !== undefined && text[symbol.length] === ' ' ? [symbol, source] : [text];
}
