import { createFrame, cutLast, withLocation, type LogFrame } from './log-frame';

const FRAME = /^at ([^()]+)\(([^()]*)\)(?![:\w])(.*)$/;
const SOURCE =
  /^(?:[^\s,:]*:-?\d+|[^,:*&[]+\.(?:java|kt|kts|scala|groovy|gradle|clj[cs]?|aj)(?::-?\d+)?|Native Method|Unknown Source(?::\d+)?|SourceFile|<generated>)$/;
/** What compilers and obfuscators put where the file would be. */
const NO_FILE =
  /^(?:Native Method|Unknown Source|SourceFile|PG|ProGuard|<generated>|D8\$\$|R8\$\$|r8-map-id|:|$)/i;

/** `at loader/module@1.0/com.shop.Cart.add(Cart.java:12) ~[shop.jar:1.0]`. */
export function javaFrame(line: string): LogFrame | undefined {
  const [, qualified, source = '', rest = ''] = FRAME.exec(line) ?? [];
  if (!qualified?.includes('.') || qualified.endsWith(' ') || !SOURCE.test(source)) return undefined;
  // A hidden class has a slash in its own name: `Cart$$Lambda$1/0x0800.run`.
  const hidden = qualified.search(/\/(?:0x[0-9a-f]+|\d+)\./);
  const nameAt = qualified.lastIndexOf('/', hidden < 0 ? undefined : hidden - 1) + 1;
  const frame = createFrame(qualified.slice(nameAt));
  const [, jar] = /^ ~?\[([^\]:%]+\.jar)/.exec(rest) ?? [];
  const module =
    jar ??
    cutLast(qualified.slice(0, Math.max(nameAt - 1, 0)), '/')
      .at(-1)
      ?.split('@', 1)[0];
  if (module) frame.module = module;
  return NO_FILE.test(source) ? frame : withLocation(frame, source);
}
