// Rust and Go print a frame's source on a line of its own.
import { createFrame, cutBrackets, withAddress, withLocation, type LogFrame } from './log-frame';

/** `3: shop::cart::add` or `3:     0x55fd - shop::cart::add::h0123456789abcdef`. */
export function rustFrame(line: string): LogFrame | undefined {
  const [, address, name] = /^\d{1,6}: +(?:(0x[0-9a-f]+) - )?([A-Za-z_<?].*)$/.exec(line) ?? [];
  if (name === undefined || (/\s/.test(name) && !/^(?:<|\S+::)/.test(name))) return undefined;
  const plain = name.replace(/::h[0-9a-f]{16}$/, '').replace(/\[[0-9a-f]{12,16}\]/g, '');
  return withAddress(createFrame(plain), address === '0x0' ? undefined : address);
}

/** Adds Rust's `at src/cart.rs:12:5` to the frame above it. */
export function addRustSource(frame: LogFrame, line: string): boolean {
  const [, location] = /^at (.*:\d+)$/.exec(line) ?? [];
  return location !== undefined && Boolean(withLocation(frame, location));
}

const GO_SOURCE = /^(\S.*?:\d+)( \+0x[0-9a-f]+)?(?: (?:fp|sp|pc)=0x[0-9a-f]+| \(0x[0-9a-f]+\)){0,3}$/;

/** `main.(*Cart).Add(0xc000, {0x1})` over `/shop/cart.go:12 +0x1d`. */
export function goFrame(call: string, source: string): LogFrame | undefined {
  const [, location, offset] = GO_SOURCE.exec(source) ?? [];
  const [name, values] = cutBrackets(call, '()');
  if (location === undefined || name === '' || /\s/.test(name.replaceAll(', ', ''))) return undefined;
  if (values === undefined && !/\.(?:go|s):\d+$/.test(location.slice(-16))) return undefined;
  const frame = withLocation(createFrame(name), location.replace(/^\?:0$/, ''));
  if (offset) frame.functionOffset = Number(offset.slice(2));
  else if (values === '...') frame.inline = true;
  return frame;
}
