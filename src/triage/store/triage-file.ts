// The format of `.crashscene/triage.json`, and its reading and writing.
import { parse, printParseErrorCode, visit, type ParseError } from 'jsonc-parser';
import * as v from 'valibot';
import { InputError } from '../../io/errors';
import { withFileLock } from '../../io/file-lock';
import { pathInfo, readTextFile, realPath, writeFileAtomically } from '../../io/files';
import { checkJsonBounds } from '../../io/json-bounds';
import { TRIAGE_STATUSES } from '../../model/bucket';
import { printableJson } from '../../model/printable';

const TRIAGE_VERSION = 1;
/** Scripts that write the file take over the nulls of `group --json`. */
const text = v.optional(
  v.pipe(
    v.nullable(v.string()),
    v.transform((value) => value ?? undefined),
  ),
);

// Loose, so that fields which a later Crashscene adds survive a write by this one.
const EntrySchema = v.looseObject({
  title: text,
  status: v.optional(v.picklist(TRIAGE_STATUSES)),
  fixedIn: text,
  reason: text,
  assignee: text,
  hypothesis: text,
  /** Where it is absent, links carry over from other entries. */
  issues: v.optional(v.array(v.string())),
  mergedInto: text,
  /** Which kind of id the entry has, and the crash from which that id can be made again under other rules. */
  grouping: v.optional(v.picklist(['top-frame', 'signature']), 'top-frame'),
  rulesVersion: v.optional(v.number()),
  error: text,
  stack: v.optional(v.array(v.string()), () => []),
});

const IssueStateSchema = v.looseObject({
  title: text,
  state: v.optional(v.picklist(['open', 'closed', 'missing'])),
  stateReason: text,
});

const TriageFileSchema = v.looseObject({
  version: v.literal(TRIAGE_VERSION),
  buckets: v.optional(v.record(v.string(), EntrySchema), () => ({})),
  issues: v.optional(v.record(v.string(), IssueStateSchema), () => ({})),
});

export type TriageEntry = v.InferOutput<typeof EntrySchema>;
export type TriageFile = v.InferOutput<typeof TriageFileSchema>;

export function emptyTriageFile(): TriageFile {
  return { version: TRIAGE_VERSION, buckets: {}, issues: {} };
}

/** Throws an InputError for a file that is there but cannot be understood. */
export function readTriageFile(path: string): TriageFile {
  const content = pathInfo(path) ? readTextFile(path) : '';
  if (content.trim() === '') return emptyTriageFile();
  const damaged = (reason: string): InputError =>
    new InputError(path, 'damaged', `${reason}. It is left as it is, and triage is off until it is mended`);
  const lineAt = (offset: number): number => content.slice(0, offset).split(/\r\n?|\n/).length;
  const marker = content.search(/^(?:<{7}|={7}|>{7})/m);
  if (marker >= 0) throw damaged(`line ${lineAt(marker)} has a merge conflict marker`);
  checkJsonBounds(path, content);
  const errors: ParseError[] = [];
  // Comments are refused because a write would lose them.
  const json: unknown = parse(content, errors, { allowTrailingComma: true, disallowComments: true });
  const [error] = errors;
  if (error)
    throw damaged(`line ${lineAt(error.offset)} is not valid JSON (${printParseErrorCode(error.error)})`);
  const repeated = repeatedKeyIn(content);
  if (repeated)
    throw damaged(`line ${lineAt(repeated.offset)} repeats "${repeated.key}", as a merge may leave it`);
  if (v.is(v.object({ version: v.pipe(v.number(), v.gtValue(TRIAGE_VERSION)) }), json)) {
    throw new InputError(path, 'wrong-kind', `its format version ${json.version} needs a newer Crashscene`);
  }
  const result = v.safeParse(TriageFileSchema, json);
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw damaged(`"${v.getDotPath(issue) ?? 'the top level'}" is wrong: ${issue.message}`);
}

/** Only the last would be read, and the next write would drop the others. */
function repeatedKeyIn(content: string): { key: string; offset: number } | undefined {
  const objects: Set<string>[] = [];
  let repeated: { key: string; offset: number } | undefined;
  visit(content, {
    onObjectBegin: () => void objects.push(new Set()),
    onObjectEnd: () => void objects.pop(),
    onObjectProperty(key, offset) {
      if (objects.at(-1)?.has(key)) repeated ??= { key, offset };
      objects.at(-1)?.add(key);
    },
  });
  return repeated;
}

/** Applies `change` to what the file holds at this moment, so that another writer's work is kept. */
export function updateTriageFile<Result>(
  path: string,
  change: (file: TriageFile) => Result,
): Promise<Result> {
  const target = realPath(path) ?? path;
  return withFileLock(target, () => {
    const file = readTriageFile(path);
    const before = serialize(file);
    const result = change(file);
    const after = serialize(file);
    if (after !== before) writeFileAtomically(target, after);
    return result;
  });
}

/** Ids are sorted and fields in the schema's order, so that a diff shows only what changed. */
function serialize(file: TriageFile): string {
  const { buckets, issues, ...rest } = v.parse(TriageFileSchema, file);
  const sorted = (record: object): object =>
    Object.fromEntries(Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1)));
  return `${printableJson(JSON.stringify({ ...rest, buckets: sorted(buckets), issues: sorted(issues) }, null, 2))}\n`;
}
