import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Frame } from '../model/frame';
import { hex } from '../model/hex';
import { baseName } from '../model/paths';
import { printableLine } from '../model/printable';
import { isSystemFrame } from '../model/system-code';
import type { SourceLocation } from '../sources/source-location';
import type { DebugTarget } from './debug-target';

type Place = Pick<DebugProtocol.StackFrame, 'source' | 'line'>;

/** A build path that was not found gets no source, since VS Code would try to open whatever it names. */
export async function placesOf(target: DebugTarget, locations: Partial<SourceLocation>[]): Promise<Place[]> {
  const wanted = locations.flatMap(({ file, line, function: name }, index) =>
    file ? [{ index, location: { file, line, function: name } }] : [],
  );
  const found = await target.findSources(wanted.map(({ location }) => location));
  const places: Place[] = locations.map(() => ({ line: 0 }));
  for (const [at, { index }] of wanted.entries()) {
    const source = found[at];
    if (source)
      places[index] = { source: { name: baseName(source.path), path: source.path }, line: source.line ?? 0 };
  }
  return places;
}

export async function stackFramesOf(
  target: DebugTarget,
  frames: Frame[],
  idOf: (index: number) => number,
): Promise<DebugProtocol.StackFrame[]> {
  const places = await placesOf(target, frames);
  return frames.map((frame, index) => {
    const { source, line = 0 } = places[index] ?? {};
    const isSystem = isSystemFrame(frame, target.crash);
    return {
      id: idOf(index),
      name: printableLine(nameOf(frame)),
      // VS Code opens the first frame whose source is not de-emphasised.
      source: source && { ...source, presentationHint: isSystem ? 'deemphasize' : undefined },
      line,
      column: source ? (frame.column ?? 1) : 0,
      instructionPointerReference: frame.address === undefined ? undefined : hex(frame.address),
      presentationHint: isSystem || frame.trust === 'scan' ? 'subtle' : 'normal',
    };
  });
}

function nameOf({ function: name, module, moduleOffset, address, inline, trust }: Frame): string {
  const place = module && moduleOffset !== undefined ? `${module}+${hex(moduleOffset)}` : hex(address ?? 0);
  return `${name ?? place}${inline ? ' [inlined]' : ''}${trust === 'scan' ? ' [scanned]' : ''}`;
}
