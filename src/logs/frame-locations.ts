import { anyFrame, looseFrame } from './frames/any-frame';
import { createFrame, type LogFrame } from './frames/log-frame';
import { addRustSource } from './frames/two-line';
import { cleanLine } from './scan/lines';
import { stripPrefix } from './scan/prefixes';

export interface FrameLocation {
  /** As the log spells it. For Java it is a bare name, whose folder follows from `function`. */
  file: string;
  line: number;
  column?: number;
  function?: string;
  /** The characters of the line that spell the file and its line, `end` excluded. */
  start: number;
  end: number;
}

const MOST_LOCATIONS = 20;
const LINE_AFTER_FILE = /^\D{1,24}\d+(?::\d+)?/;

/** The source positions that one line of a log names, for links. */
export function findFrameLocations(line: string): FrameLocation[] {
  if (!/\d/.test(line)) return [];
  const text = stripPrefix(cleanLine(line)).text.trim();
  const rust = createFrame();
  // An unknown prefix may stand before a frame.
  const frame = anyFrame(text) ?? anyFrame(text.slice(Math.max(text.search(/(?<=\s)(?:at |#\d|File ")/), 0)));
  const known = locate(line, frame ?? (addRustSource(rust, text) ? rust : undefined), 0, true);
  if (known) return [known];
  const found: FrameLocation[] = [];
  for (const word of line.matchAll(/[^\s([\]<"'=]+(?:\(\d+\)|"?,? (?:on )?line:? \d+|\] \[Line: \d+)?/g)) {
    const spelled = cleanLine(word[0])
      .replace(/^File:/, '')
      .replace('] [Line: ', ':');
    const location = locate(line, looseFrame(`at ${spelled}`), word.index, false);
    if (location && found.push(location) === MOST_LOCATIONS) break;
  }
  return found;
}

function locate(
  text: string,
  frame: LogFrame | undefined,
  from: number,
  last: boolean,
): FrameLocation | undefined {
  if (!frame?.file || !frame.line) return undefined;
  const { file, line, column, function: name } = frame;
  const spelled = text.includes(file, from) ? file : file.replaceAll(' ', '%20');
  const start = last ? lastBeforeNumber(text, spelled) : text.indexOf(spelled, from);
  if (start < 0) return undefined;
  const fileEnd = start + spelled.length;
  const end = fileEnd + (LINE_AFTER_FILE.exec(text.slice(fileEnd, fileEnd + 48))?.[0].length ?? 0);
  return { file, line, ...(column && { column }), ...(last && name && { function: name }), start, end };
}

/** A short file name may also be part of the function's or the module's. */
function lastBeforeNumber(text: string, file: string): number {
  const exact = text.lastIndexOf(`${file}:`);
  return exact >= 0 ? exact : text.lastIndexOf(file);
}
