import { createFrame, isLocation, withAddress, withLocation, withModule, type LogFrame } from './log-frame';

const NUMBERED = /^#\d+ +(?:(0x[0-9a-f]+) in )?(?!0x|pc )(.*)$/i;
/** gdb sets the arguments off with a blank, and names them, unlike the parameter types inside a C++ name. */
const ARGUMENTS = / \((?:[\w$#.@]+=|(?:\.\.\.)?\)(?:$| at | from )|<error|\w+, \w+=|$)/;
const SHARED_LIBRARY = /\.(?:so(?:\.\d+){0,6}|dll|dylib)$/i;

/** `#1  0x00005555 in name (argument=1) at file.c:12`, or `from /lib/libc.so.6`. */
export function gdbFrame(line: string): LogFrame | undefined {
  const [, address, rest] = NUMBERED.exec(line) ?? [];
  if (rest === undefined) return undefined;
  if (/^<(?:signal handler called|function called from gdb)>/.test(rest)) {
    return withAddress(createFrame(rest.slice(0, rest.indexOf('>') + 1)), address);
  }
  const argumentsAt = rest.search(ARGUMENTS);
  if (argumentsAt < 0) return undefined;
  const frame = withAddress(createFrame(rest.slice(0, argumentsAt)), address);
  const [at, from] = [rest.lastIndexOf(') at '), rest.lastIndexOf(') from ')];
  if (Math.max(at, from) < argumentsAt) return frame;
  const place = from > at ? rest.slice(from + 7) : rest.slice(at + 5);
  // The words may also stand inside a string argument.
  if (place.includes('"')) return frame;
  const isLibrary = from > at || SHARED_LIBRARY.test(place) || !isLocation(place);
  return isLibrary ? withModule(frame, place) : withLocation(frame, place);
}

/** Whether `next` is the rest of a frame that gdb wrapped at the edge of the terminal. */
export function continuesGdbFrame(frame: string, next: string): boolean {
  if (next === '' || /^(?:#\d|\(gdb\)|Thread \d)/.test(next)) return false;
  if (frame.endsWith(')')) return /^(?:at |from |\((?:\)|[\w@]+=))/.test(next);
  return /(?:[,(=]| at| from| in)$/.test(frame.slice(-6)) || /^\((?:\)|[\w@]+=)/.test(next);
}

export function joinGdbFrame(frame: string, next: string): string {
  return frame.endsWith('(') || frame.endsWith('=') ? frame + next : `${frame} ${next}`;
}

/** gdb prints no address for a frame whose callee was inlined into it. */
export function markGdbFrames(frames: LogFrame[]): void {
  let interrupted = true;
  for (const [index, frame] of frames.entries()) {
    const callee = frames[index - 1];
    const isMarker = frame.function?.startsWith('<signal') === true;
    if (frame.address !== undefined) {
      if (callee && !interrupted) frame.isReturnAddress = true;
    } else if (callee && !interrupted && !isMarker) {
      callee.inline = true;
      if (callee.address !== undefined) frame.address = callee.address;
      if (callee.isReturnAddress) frame.isReturnAddress = true;
    }
    interrupted = isMarker;
  }
}
