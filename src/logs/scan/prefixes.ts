// What loggers put before each line. Well-known prefixes are recognised; any other is learnt from two lines.

export interface Unprefixed {
  /** The rest of the line, with its indentation. */
  text: string;
  prefix: string;
  /** Who wrote the line, where the prefix says. Lines of other writers may come between those of one report. */
  channel?: string;
}

const DATE = String.raw`\d{4}[-/.]\d\d[-/.]\d\d`;
const TIME = String.raw`\d\d?:\d\d:\d\d(?:[.,:]\d{1,9})?(?:Z|\s?[+-]\d\d:?\d\d| UTC)?`;
const LOGCAT_TIME = String.raw`(?:\d{4}-)?\d\d-\d\d \d\d:\d\d:\d\d[.:]\d{3,9}(?: [+-]\d{4})?:?`;
const LEVEL = '(?:TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|SEVERE|FATAL|CRITICAL)';

/** A logger's, thread's or level's name. Some reports start their own lines with brackets. */
const TAG = String.raw`\[(?! *\d+\] |<|0x|Callstack|cause|KCrash|Inline)[^[\] ]{1,80}(?: +[^[\] ]{0,40})?\]`;

/** Groups, where there are any, name the channel. */
const PREFIXES = [
  // logcat: threadtime, Android Studio's two layouts, then time and brief
  String.raw`${LOGCAT_TIME} +(?:\w+ +)?(\d+) +\d+ [VDIWEFA] (.{0,60}?) *:(?: |$)`,
  String.raw`${LOGCAT_TIME} +(\d+)-\d+ +(\S{1,80}) +\S{1,120} +[VDIWEFA](?:  |$)`,
  String.raw`(?:${LOGCAT_TIME} +(?:(\d+)-\d+/\S{1,120} )?)?[VDIWEFA]/([^\s:(]{1,60}) *(?:\( *(\d+)\))?:(?: |$)`,
  // syslog, the journal, Heroku and NSLog
  String.raw`(?:\p{L}{3,5}\.? [ \d]?\d ${TIME}|${DATE}[T ]${TIME}) (?:[\w.-]{1,80} )?(kernel|[^\s[\]:]{1,80}\[[\w.:]{1,40}\]):(?: |$)`,
  String.raw`\p{L}{3,5}\.? [ \d]?\d ${TIME} [\w.-]{1,80} [\w./-]{1,80}:(?: |$)`,
  // the kernel's ring buffer
  String.raw`(?:<\d>)?\[ *\d+\.\d{3,9}\](?: ?\[ *[TC]\d+\])? ?`,
  String.raw`\[\w{3} \w{3} [ \d]\d ${TIME} \d{4}\] ?`,
  // Unreal
  String.raw`(?:\[${DATE}-[\d.:]{8,12}\]\[[ \d]{1,4}\] ?\w{1,60}|Log[A-Z]\w{1,60}):(?: (?:Error|Warning|Display|Fatal):)?(?: |$)`,
  // Docker Compose, Kubernetes and CI
  String.raw`([a-z][\w.-]{0,80}[-_.]\d+) +\|(?: |$)`,
  String.raw`${DATE}T${TIME} std(?:out|err) [FP](?: |$)`,
  // a time, with the bracketed tags and the level after it
  String.raw`(?:\[(?:${DATE}[T ])?${TIME}\]|(?:${DATE}[T ])?${TIME})(?: ?${TAG}| +${LEVEL}(?= |$)(?! E[XR]| in\b| UNH)){0,5}:?(?: |$)`,
  // quoted mail and Markdown, and Vim's quickfix list
  String.raw`(?:>|\|\|)(?: |$)`,
];
const PREFIX = new RegExp(`^(?:${PREFIXES.join('|')})`, 'u');
const MOST_LAYERS = 4;

export function stripPrefix(line: string): Unprefixed {
  let text = line;
  let channel: string | undefined;
  for (let layer = 0; layer < MOST_LAYERS; layer++) {
    const match = PREFIX.exec(text);
    if (!match) break;
    channel = (channel ?? '') + match.slice(1).join('') || undefined;
    text = text.slice(match[0].length);
  }
  return { text, prefix: line.slice(0, line.length - text.length), channel };
}

const TOKEN = /\d+|[A-Za-z]+|\s+|[^]/g;
const LAYER_ENDS = ']:|>';
const ANY_LEVEL = new RegExp(`^${LEVEL}$`, 'i');

/** The pattern of as much of `prefix` as one of `neighbours` repeats, numbers and log levels aside. */
export function learnPrefix(prefix: string, neighbours: string[]): RegExp | undefined {
  const tokens = prefix.trim().match(TOKEN) ?? [];
  if (tokens.length === 0) return undefined;
  let shared = 0;
  for (const neighbour of neighbours) {
    const others =
      neighbour
        .trimStart()
        .slice(0, prefix.length * 2)
        .match(TOKEN) ?? [];
    const differsAt = tokens.findIndex((token, at) => shapeOf(token) !== shapeOf(others[at] ?? ''));
    const whole =
      tokens.slice(0, Math.max(differsAt, 0)).findLastIndex((token) => LAYER_ENDS.includes(token)) + 1;
    shared = Math.max(shared, differsAt < 0 ? tokens.length : whole);
  }
  if (shared === 0) return undefined;
  // Prefixes come in layers, and the inner ones may be missing from some lines.
  let pattern = '';
  for (const token of tokens.slice(0, shared).reverse()) {
    const endsLayer = LAYER_ENDS.includes(token) && pattern.startsWith('\\s');
    pattern = shapeOf(token) + (endsLayer ? `(?:${pattern})?` : pattern);
  }
  return new RegExp(`^\\s*${pattern} ?`);
}

function shapeOf(token: string): string {
  if (/^\d/.test(token)) return '\\d{1,40}';
  if (/^\s/.test(token)) return '\\s+';
  return ANY_LEVEL.test(token) ? '[A-Za-z]{1,10}' : escapeRegExp(token);
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
