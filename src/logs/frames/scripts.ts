// Frames of JavaScript, Python and GameMaker.
import { createFrame, cutBrackets, isLocation, withLocation, withSource, type LogFrame } from './log-frame';

/** V8's `at async Cart.add [as push] (/app/cart.js:12:5)` or `at /app/cart.js:12:5`. */
export function v8Frame(line: string): LogFrame | undefined {
  if (!line.startsWith('at ') || line.startsWith('at 0x')) return undefined;
  // Node prints an error's own properties after its last frame.
  const text = line
    .slice(3)
    .replace(/(?: \{|,)$/, '')
    .replace(/^async /, '');
  const [name, place] = cutBrackets(text, '()');
  if (place === undefined || text[name.length] !== ' ') {
    if (text === '<anonymous>') return createFrame();
    return /:\d+:\d+$/.test(text.slice(-24)) && /^\S*[\\/.:>]/.test(text) && !/^[\d:]+(?:\s|$)/.test(text)
      ? withScript(createFrame(), text)
      : undefined;
  }
  if (/^(?:native|<anonymous>|unknown location|index \d+)$/.test(place)) return createFrame(name);
  // Code made by `eval` is in no file.
  if (place.startsWith('eval at ')) return createFrame(name);
  return isLocation(place) || place.includes('wasm-function[')
    ? withScript(createFrame(name), place)
    : undefined;
}

/** `add@https://shop.example/cart.js:12:5`, from Firefox, Safari and React Native. */
export function geckoFrame(line: string): LogFrame | undefined {
  const [, name, place] = /^([^\s@]*)@(\S+:\d+:\d+)$/.exec(line) ?? [];
  return place === undefined ? undefined : withScript(createFrame(name), place);
}

function withScript(frame: LogFrame, place: string): LogFrame {
  if (place.startsWith('<anonymous>')) return frame;
  withLocation(frame, place);
  if (frame.file?.startsWith('file://')) frame.file = pathOfFileUrl(frame.file);
  return frame;
}

function pathOfFileUrl(url: string): string {
  const path = url.replace(/^file:\/\/(?:\/(?=[A-Za-z]:))?/, '');
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** A traceback's `File "cart.py", line 12, in add`; faulthandler leaves out the last comma. */
export function pythonFrame(line: string): LogFrame | undefined {
  const [, file, number, name] = /^File "([^"]*)", line (-?\d+|\?+|None)(?:,? in (.*))?$/.exec(line) ?? [];
  return file === undefined ? undefined : withSource(createFrame(name), file, number);
}

/** `called from - gml_Script_move (line 12) - x += 1;`, or `gml_Script_move:12` from `debug_get_callstack`. */
export function gameMakerFrame(line: string): LogFrame | undefined {
  const [, name, number, brief] =
    /^(?:at |called from - )?(gml_[^\s:(]+)(?: \(line (-?\d+)\)(?: -.*)?|:(\d+))?$/.exec(line) ?? [];
  if (name === undefined) return undefined;
  const frame = createFrame(name);
  if (Number(number ?? brief) > 0) frame.line = Number(number ?? brief);
  return frame;
}
