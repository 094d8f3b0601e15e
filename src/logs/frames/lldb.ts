import {
  createFrame,
  cutLast,
  cutOffset,
  withAddress,
  withLocation,
  withModule,
  type LogFrame,
} from './log-frame';

const FRAME = /^(?:\* )?frame #\d+:(?: (0x[0-9a-f]+))?(?: (.*))?$/i;

/** ``frame #1: 0x0001 module`name(argument=1) + 16 at file.c:12:3 [opt]``. */
export function lldbFrame(line: string): LogFrame | undefined {
  const match = FRAME.exec(line);
  if (!match) return undefined;
  const [, address, flagged = ''] = match;
  const text = flagged.replace(/(?: \[(?:opt|artificial|inlined|synthetic)\]){1,3}$/, '');
  const tick = text.indexOf('`');
  if (tick < 0 && !text.includes(' at ')) return withModule(withAddress(createFrame(), address), text);
  const [beforeLocation, location] = cutLast(text.slice(tick + 1), ' at ');
  const located = location !== undefined && !/[)"]$/.test(location);
  const [holder, inlined] = cutLast(located ? beforeLocation : text.slice(tick + 1), ' [inlined] ');
  const [name, offset] = cutOffset(inlined ?? holder);
  const frame = createFrame(name.startsWith('___lldb_unnamed_symbol') ? undefined : withoutValues(name));
  if (frame.function && offset !== undefined) frame.functionOffset = offset;
  if (flagged.includes(' [inlined]')) frame.inline = true;
  if (located) withLocation(frame, location);
  return withModule(withAddress(frame, address), text.slice(0, Math.max(tick, 0)));
}

/** Values differ from run to run, so they are no part of the name. */
function withoutValues(name: string): string {
  const at = name.search(/\((?:[\w$]+|\(null\))=/);
  return at > 0 ? name.slice(0, at) : name;
}
