// .NET, Mono and Unity. .NET translates "at", "in" and "line", so its grammar goes by shape and not by words.
import { createFrame, cutLast, withLocation, withSource, type LogFrame } from './log-frame';

/** "at" in the languages that .NET is shipped in. Other words pass where the shape leaves no doubt. */
export const DOTNET_AT =
  'at|bei|à|en|in|em|в|w|v|ved|vid|bij|kohteessa|σε|عند|ב-|在|於|场所|場所|위치:|konum:|a következő helyen:';
export const DOTNET_LEAD = new RegExp(`^(?:${DOTNET_AT}) +`);
const ANY_LEAD = /^[^\s\d(.]{1,12} +/;
const WRAPPER = /^\((?:wrapper [\w-]+|il2cpp -> managed)\) /;
const MONO_TAIL = /^(?:\[0x[0-9a-f]+\]|<(?:IL )?0x[^>]{1,60}>)(?: in (.*))?$/i;

export function dotnetFrame(line: string): LogFrame | undefined {
  const known = DOTNET_LEAD.exec(line);
  const lead = known ?? ANY_LEAD.exec(line);
  if (!lead) return WRAPPER.test(line) ? unityFrame(line) : undefined;
  const text = line.slice(lead[0].length).replace(WRAPPER, '');
  const open = text.indexOf('(');
  const close = closingBracket(text, open);
  const name = text.slice(0, Math.max(open, 0)).trimEnd();
  if (
    close < 0 ||
    !isMethodName(name) ||
    /:\d|^native$|<anonymous>|^index \d/.test(text.slice(open + 1, close))
  )
    return undefined;
  const tail = text.slice(close + 1).trim();
  const frame = createFrame(name + text.slice(open, close + 1));
  const mono = MONO_TAIL.exec(tail);
  if (mono) return mono[1]?.startsWith('<') ? frame : withLocation(frame, mono[1]);
  if (tail.startsWith('(at ')) return unityFrame(text);
  if (tail === '' || /^\+ ?(?:0x)?[0-9a-f]+$/i.test(tail))
    return known || name.includes('.') ? frame : undefined;
  return withLocalizedSource(frame, tail) ?? (known && name.includes('.') ? frame : undefined);
}

/** Blanks stand only inside generic arguments, or after the return type that some loggers add. */
function isMethodName(name: string): boolean {
  if (!/^[\p{L}_<.#\\]/u.test(name) || name.includes(')')) return false;
  const generic = name.search(/[<[]/);
  return name.includes('.')
    ? name.slice(0, generic < 0 ? undefined : generic).split(' ').length <= 3
    : !name.includes(' ');
}

function closingBracket(text: string, open: number): number {
  for (let at = open, depth = 0; open > 0 && at < text.length; at++) {
    if (text[at] === '(') depth++;
    else if (text[at] === ')' && --depth === 0) return at;
  }
  return -1;
}

/** `in C:\Cart.cs:line 12`, `in C:\Cart.cs:Zeile 12.`, `C:\Cart.cs içinde: satır 12`, `hely: C:\Cart.cs, sor: 12`. */
function withLocalizedSource(frame: LogFrame, tail: string): LogFrame | undefined {
  const [, place, line] =
    /^(.*\.[A-Za-z]\w{0,7})(?: [^\s:]{1,12})?[:,：] ?(?:[^\s\d]{1,16} ?)?(\d{1,9})(?:\.|\s.{0,200})?$/.exec(
      tail,
    ) ?? [];
  if (place === undefined) return undefined;
  // What follows a local function's own brackets, as in `Run()+MoveNext() in`, is no part of the path.
  return withSource(frame, place.replace(/^\+\S+ /, '').replace(/^[^\s\\/.]{1,16} /, ''), line);
}

const UNITY = /^((?:[\p{L}_<][^\s(:]*)(?::[^\s(:]+)?) ?(\([^()]*\))(?: \(at (.*)\))?$/u;

/** `Player:Jump (bool) (at Assets/Player.cs:12)`, as Unity prints frames in its console and logs. */
export function unityFrame(line: string): LogFrame | undefined {
  const [, name, parameters, location] = UNITY.exec(line.replace(WRAPPER, '')) ?? [];
  if (
    name === undefined ||
    (location === undefined &&
      (!/^[A-Z<][^-]*$/.test(name) || !/[.:]/.test(name) || /0x|[:.]\d|\.\.\./.test(parameters ?? '')))
  )
    return undefined;
  const frame = createFrame(`${name}${parameters}`);
  return location === undefined || cutLast(location, ':')[0].endsWith('>')
    ? frame
    : withLocation(frame, location);
}
