import { androidFrame } from './android';
import { appleFrame } from './apple';
import { breakpadFrame } from './breakpad';
import { DOTNET_LEAD, dotnetFrame, unityFrame } from './dotnet';
import { gdbFrame } from './gdb';
import { glibcFrame } from './glibc';
import { boostFrame, bracketFrame, msvcFrame } from './indexed';
import { javaFrame } from './java';
import { kernelFrame } from './kernel';
import { lldbFrame } from './lldb';
import { createFrame, withLocation, withSource, type FrameGrammar, type LogFrame } from './log-frame';
import { numberedFrame } from './numbered';
import { gameMakerFrame, geckoFrame, pythonFrame, v8Frame } from './scripts';
import { rustFrame } from './two-line';
import { unrealFrame } from './unreal';
import { chromiumWindowsFrame, visualStudioFrame, windbgCallSite, windbgRow } from './windows';

const windbgFrame: FrameGrammar = (line) => windbgRow(line)?.frame;
const callSite: FrameGrammar = (line) => (/\+0x| @ \d/.test(line) ? windbgCallSite(line) : undefined);
const locatedUnrealFrame: FrameGrammar = (line) =>
  /^\S+!\S| Address = |^\[Callstack|0x/.test(line) && !/ Line \d|\t/.test(line)
    ? unrealFrame(line)
    : undefined;

/** With no exception over it, any word before a call would pass for "at". */
const translatedDotnetFrame: FrameGrammar = (line) => {
  const frame = dotnetFrame(line);
  return frame?.line || DOTNET_LEAD.test(line) ? frame : undefined;
};

const AFTER_HASH = [gdbFrame, androidFrame, numberedFrame];
const AFTER_BRACKET = [bracketFrame, kernelFrame, visualStudioFrame, locatedUnrealFrame, glibcFrame];
const AFTER_DIGIT = [
  boostFrame,
  msvcFrame,
  rustFrame,
  windbgFrame,
  breakpadFrame,
  appleFrame,
  locatedUnrealFrame,
];
const AFTER_AT = [javaFrame, v8Frame, gameMakerFrame, dotnetFrame];
const OTHERS = [
  lldbFrame,
  pythonFrame,
  gameMakerFrame,
  androidFrame,
  kernelFrame,
  windbgFrame,
  chromiumWindowsFrame,
  glibcFrame,
  callSite,
  locatedUnrealFrame,
  visualStudioFrame,
  geckoFrame,
  unityFrame,
  translatedDotnetFrame,
];

/** The frame on a trimmed line, by whichever known grammar fits it. */
export function anyFrame(line: string): LogFrame | undefined {
  for (const grammar of grammarsFor(line)) {
    const frame = grammar(line);
    if (frame) return frame;
  }
  return undefined;
}

function grammarsFor(line: string): FrameGrammar[] {
  const first = line.charAt(0);
  if (first === '#') return AFTER_HASH;
  if (first === '[') return AFTER_BRACKET;
  if (first >= '0' && first <= '9') return AFTER_DIGIT;
  return line.startsWith('at ') ? AFTER_AT : OTHERS;
}

const BULLET = /^(?:(?:#\d+|\[\d+\]|\d+[.:)]?|[-*]|at|from|in|called from)\s+){0,3}/i;
/** A path with an extension, then a line in one of the usual spellings. */
const SOURCE =
  /(?<![^\s([<"'@])((?:[A-Za-z]:)?(?:\w{1,12}:\/\/)?[^\s:()[\]<>"'@,]+\.[A-Za-z]\w{0,9})["']?(?::(\d+)(?::(\d+))?|(?<=\.\w{1,4})\((\d+)\)|[,:]? \(?(?:on )?line:? (\d+)\)?)(?![\w.]\w)/i;
const NETWORK_ADDRESS = /^(?:https?|wss?|tcp):\/\/[^/]*$|\.(?:com|org|net|io|local|internal)$/;

/** A frame of no known grammar: a source position, with perhaps a name before or after it. */
export function looseFrame(line: string): LogFrame | undefined {
  const text = line.replace(BULLET, '');
  const match = SOURCE.exec(text);
  if (!match || NETWORK_ADDRESS.test(match[1] ?? '')) return undefined;
  const before = text
    .slice(0, match.index)
    .replace(/(?:(?:^|\s)(?:at|in|from|file|-))?\s?[\s([<"'@]$/i, '')
    .trim();
  const after = text.slice(match.index + match[0].length);
  const [, following] =
    /^[\]):,]{0,2} ?(?:in (?:function |method |upvalue |local |field )?|@ |- )?[`'<]?([^\s`']+?)['>]?$/.exec(
      after,
    ) ?? [];
  const name = before || (following && /\w/.test(following) ? following : undefined);
  const isName = !name || !/\s/.test(name.split(/[(<]/, 1)[0]?.trim() ?? '');
  if (!isName || (!following && after.length > 2 && !/^: in /.test(after) && before === '' && text === line))
    return undefined;
  const frame = createFrame(name?.replace(/:$/, ''));
  return match[4]
    ? withLocation(frame, match[0])
    : withSource(frame, match[1], match[2] ?? match[5], match[3]);
}
