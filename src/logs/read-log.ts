// Text to crashes: a team's templates first, then the known formats, then a guess.
import type { ByteSource } from '../io/byte-source';
import { InputError } from '../io/errors';
import { LIMITS } from '../io/limits';
import { decodeText, NOT_UNICODE } from '../io/text';
import type { Capture } from '../model/capture';
import { crashingThreadOf, type Crash } from '../model/crash';
import type { LogTemplate } from '../model/team-config';
import { findCrashes, finishCrash } from './find-crashes';
import { DOCUMENT_FORMATS } from './formats';
import { guessCrash } from './guess';
import { readLines } from './scan/lines';
import { crashOfMatch, tryTemplates } from './templates/try-templates';

const HEAD_BYTES = 64 * 1024;
/** Up to this size a file with one crash is taken to be about that crash, headers and all. */
const REPORT_BYTES = 256 * 1024;
const GUESS =
  'This is no format that Crashscene knows in full, so part of it is a guess. A template can describe it exactly.';

/** The crashes in a log, the one that ended the program first. Throws an InputError if there is none. */
export function readLog(
  source: ByteSource,
  { templates = [] }: { templates?: readonly LogTemplate[] } = {},
): Capture[] {
  const doubts = new Set<string>();
  const captures = readCaptures(source, templates, doubts);
  for (const { crash } of captures) crash.warnings.push(...doubtsAbout(crash, doubts));
  return captures;
}

/** A guessed code page is no concern of a crash that has only ASCII in it. */
function doubtsAbout(crash: Crash, doubts: Set<string>): string[] {
  const isAscii = (): boolean =>
    !/[^\0-~]/.test(JSON.stringify(crash, (_, value: unknown) => (typeof value === 'bigint' ? 0 : value)));
  return [...doubts].filter((doubt) => !doubt.startsWith(NOT_UNICODE) || !isAscii());
}

function readCaptures(source: ByteSource, templates: readonly LogTemplate[], doubts: Set<string>): Capture[] {
  const head = decodeText(source.read(0, HEAD_BYTES));
  const [closest] = templates.length > 0 ? tryTemplates(source, templates, doubts) : [];
  if (closest?.matches.length) {
    const { name, matches } = closest;
    const captures = matches.map((match) => ({
      crash: finishCrash(crashOfMatch(name, match)),
      firstLine: match.firstLine,
    }));
    if (matches.length === LIMITS.crashesPerFile)
      captures[0]?.crash.warnings.push(`Reading stopped at the limit of ${LIMITS.crashesPerFile} crashes.`);
    return captures;
  }
  const captures = detect(source, head, doubts);
  if (captures.length === 0) {
    if (isBinary(head))
      throw new InputError(source.name, 'wrong-kind', 'it is neither a crash dump nor text');
    const reason = source.size === 0 ? 'it is empty' : 'there is no crash in this text';
    const cuts = [...doubts].filter((doubt) => !doubt.startsWith(NOT_UNICODE));
    const more = [...cuts, ...(closest ? [closest.summary] : [])].join(' ');
    throw new InputError(source.name, 'no-crash', more ? `${reason}. ${more}` : reason);
  }
  for (const { crash } of captures) {
    if (crash.guessed) crash.warnings.push(GUESS);
    if (closest) crash.warnings.push(closest.summary);
  }
  return captures;
}

function detect(source: ByteSource, head: string, doubts: Set<string>): Capture[] {
  for (const read of DOCUMENT_FORMATS) {
    const crash = read(source, head, doubts);
    if (crash) return [{ crash: finishCrash(crash), firstLine: 1 }];
  }
  if (isBinary(head)) return [];
  const { captures, leftOut } = findCrashes(readLines(source, doubts));
  const [main] = captures;
  if (leftOut > 0)
    main?.crash.warnings.push(
      `The log has ${leftOut} more crashes than the limit of ${LIMITS.crashesPerFile}.`,
    );
  if (main && (captures.length > 1 || source.size > REPORT_BYTES)) return captures;
  const { crash, firstLine, stated } = guessCrash(readLines(source));
  // Any JSON may name an error among its data. It is a report only with a stack, or a field that states the error.
  const isData =
    /^\s*(?:\[\s*)?\{\s*\n\s*"/.test(head.slice(0, 200)) &&
    !stated.reason &&
    !crash?.threads[0]?.frames.length;
  if (!main) return crash && !isData ? [{ crash: finishCrash(crash), firstLine }] : [];
  if (main.crash.details.length === 0) addStatedFacts(main.crash, stated);
  const frames = crash && crashingThreadOf(crash)?.frames;
  if (
    frames?.length &&
    main.crash.details.length === 0 &&
    main.crash.threads.every((thread) => thread.frames.length === 0)
  ) {
    main.crash = finishCrash({ ...main.crash, threads: [{ frames }], crashingThread: 0, guessed: true });
  }
  return captures;
}

/** A team's own report often wraps a known kind of stack in headers of its own. */
function addStatedFacts(
  crash: Crash,
  { version, system, reason }: Pick<Crash, 'version' | 'system' | 'reason'>,
): void {
  if (version) crash.version ??= version;
  if (system.osVersion && !crash.system.osVersion && !crash.system.os)
    crash.system = { ...system, cpu: crash.system.cpu ?? system.cpu };
  if (reason && (!crash.reason || crash.guessed)) Object.assign(crash, { reason, guessed: true });
}

/** Logs may hold runs of NUL where a machine lost power, so only other control characters count. */
function isBinary(head: string): boolean {
  // eslint-disable-next-line no-control-regex -- control characters are what tells
  const controls = head.match(/[\x01-\x06\x0e-\x1a\x1c-\x1f]/g)?.length ?? 0;
  return controls > 8 && controls > head.length / (head.includes('\0') ? 100 : 14);
}
