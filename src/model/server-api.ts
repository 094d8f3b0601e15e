// What the team server's API sends and takes. The server's OpenAPI description is made from these schemas.
// Unknown values are null, times are ISO 8601 in UTC, and a later version may add fields.
import * as v from 'valibot';
import { GROUPINGS, TRIAGE_STATUSES } from './bucket';

export const API_ROOT = '/api/v1';
export const LARGEST_PAGE = 1000;
export const TOKEN_SCOPES = ['read', 'write'] as const;
export const REPORT_STATES = ['queued', 'processed', 'set-aside', 'refused'] as const;

const described = <Schema extends v.GenericSchema>(schema: Schema, description: string): Schema =>
  v.pipe(schema, v.description(description)) as v.GenericSchema as Schema;

const text = v.nullable(v.string());
const count = v.pipe(v.number(), v.integer());
const time = v.pipe(v.string(), v.isoTimestamp());
const next = described(text, 'The `cursor` of the next page.');
const shares = v.array(v.object({ name: v.string(), count }));
const days = described(
  v.array(v.object({ day: v.pipe(v.string(), v.isoDate()), count })),
  'Only days with crashes, in UTC, oldest first.',
);
const issueState = v.picklist(['open', 'closed', 'missing']);
const givenText = v.pipe(v.string(), v.maxLength(10_000));
const givenList = <Item extends v.GenericSchema>(item: Item): v.GenericSchema<v.InferOutput<Item>[]> =>
  v.pipe(v.array(item), v.maxLength(LARGEST_PAGE));

/** It has all that `crashscene group --json` gives for a bucket, under the same names. */
export const BucketSchema = v.object({
  id: v.string(),
  title: v.string(),
  top_frame: text,
  file: described(text, 'With `line`, where the top frame was in the latest crash.'),
  line: v.nullable(count),
  error: text,
  count,
  users: v.nullable(count),
  first_seen: v.nullable(time),
  last_seen: v.nullable(time),
  first_version: text,
  last_version: text,
  trend: v.nullable(v.picklist(['new', 'growing', 'stable', 'declining'])),
  spike: described(v.nullable(count), 'Crashes in the last day, where far above the baseline.'),
  regressed_in: described(text, 'The highest version that crashed although it should hold the fix.'),
  closed: v.boolean(),
  status: v.picklist(TRIAGE_STATUSES),
  fixed_in: text,
  reason: text,
  assignee: text,
  hypothesis: text,
  issues: v.array(
    v.object({
      link: v.string(),
      label: v.string(),
      url: text,
      title: text,
      state: v.nullable(issueState),
      state_reason: text,
      carried_over: v.boolean(),
    }),
  ),
  revision: described(count, 'Changes with the triage and the links. Send it back with a change.'),
});

export const BucketPageSchema = v.object({
  total: described(count, 'The crashes in the buckets of all pages.'),
  bucket_count: described(count, 'The buckets of all pages.'),
  buckets: v.array(BucketSchema),
  next,
});

/** Optional, since older servers and the replies kept from them lack it. */
const lineVersion = v.optional(described(text, 'Of the crash that the line is from.'));

const FrameSchema = v.object({
  label: described(v.string(), 'The frame as a signature spells it.'),
  function: text,
  module: text,
  file: text,
  line: v.nullable(count),
  offset: v.nullable(count),
  found: v.nullable(v.picklist(['context', 'scan'])),
  skipped: described(text, 'Why grouping passed over the frame.'),
  version: lineVersion,
});

export const BucketDetailSchema = v.object({
  ...BucketSchema.entries,
  signature: v.array(v.string()),
  days,
  versions: shares,
  platforms: shares,
  products: shares,
  variants: v.array(v.object({ id: v.string(), title: v.string(), count, frames: v.array(FrameSchema) })),
  variant_count: count,
  merged: v.array(v.object({ id: v.string(), title: v.string() })),
});

export const CrashSchema = v.object({
  id: v.string(),
  state: v.picklist(REPORT_STATES),
  reason: described(text, 'Why it was set aside or refused.'),
  protocol: described(v.string(), 'How it came: minidump, crashrpt, whoopsie, text or file.'),
  received: time,
  time: v.nullable(time),
  product: text,
  version: text,
  os: text,
  user: described(text, 'A keyed hash of the id of the user or the machine.'),
  files: described(
    v.array(v.object({ name: v.string(), size: count, path: v.string() })),
    'The crash itself, then what came with it. Empty once retention has dropped them. A name is the text of a stranger, and no safe path.',
  ),
});

export const CrashPageSchema = v.object({ total: count, crashes: v.array(CrashSchema), next });

export const CrashDetailSchema = v.object({
  ...CrashSchema.entries,
  bucket_id: described(text, 'In the grouping that `by` asked for.'),
  annotations: v.array(v.object({ name: v.string(), value: v.string() })),
  missing_symbols: described(v.array(v.string()), 'The modules for which symbols would regroup it.'),
});

export const OverviewSchema = v.object({
  crashes: count,
  users: v.nullable(count),
  open_buckets: count,
  closed_buckets: count,
  days,
  versions: shares,
  platforms: shares,
  choices: described(
    v.object({ version: shares, product: shares, os: shares }),
    'What each filter can be set to, whatever the filters are now.',
  ),
  queued: described(count, 'Reports that wait to be processed.'),
  set_aside: described(
    v.array(v.object({ id: v.string(), reason: v.string() })),
    'The latest of `set_aside_count` reports that could not be processed.',
  ),
  set_aside_count: count,
});

export const AlertSchema = v.object({
  kind: v.picklist(['new', 'spike', 'regression']),
  key: described(v.string(), 'The same for the same event.'),
  by: v.picklist(GROUPINGS),
  bucket_id: v.string(),
  title: v.string(),
  text: v.string(),
});

export const AlertListSchema = v.object({ alerts: v.array(AlertSchema) });

export const CrashLineListSchema = v.object({
  lines: v.array(
    v.object({ file: v.string(), line: count, version: lineVersion, count, bucket: BucketSchema }),
  ),
});

export const TriageRequestSchema = v.strictObject({
  revision: described(count, 'Of the bucket as it was read. If it has changed since, the reply is 409.'),
  status: v.optional(v.picklist(TRIAGE_STATUSES)),
  fixed_in: v.optional(givenText),
  reason: v.optional(givenText),
  assignee: v.optional(givenText),
  hypothesis: v.optional(givenText),
  link: v.optional(givenList(givenText)),
  unlink: v.optional(givenList(givenText)),
});

export const MergeRequestSchema = v.strictObject({ buckets: givenList(givenText) });

export const IssueStatesRequestSchema = v.strictObject({
  issues: givenList(
    v.strictObject({
      link: givenText,
      state: issueState,
      title: v.optional(givenText),
      state_reason: v.optional(givenText),
    }),
  ),
});

export const ReceiptSchema = v.object({
  id: v.string(),
  message: described(v.string(), 'A sentence to show to whoever had the crash.'),
  already_received: v.boolean(),
  state: v.picklist(REPORT_STATES),
  bucket_id: described(text, 'When grouping by signature. Null while the report is not processed.'),
  frequency: described(count, 'How often this crash has been reported.'),
  fixed_in: described(text, 'A later version in which this crash is fixed.'),
});

export const TokenSchema = v.object({
  id: v.string(),
  name: v.string(),
  scope: v.picklist(TOKEN_SCOPES),
  created: time,
});
export const TokenListSchema = v.object({ tokens: v.array(TokenSchema) });
export const TokenRequestSchema = v.strictObject({
  name: v.pipe(v.string(), v.nonEmpty(), v.maxLength(200)),
  scope: v.picklist(TOKEN_SCOPES),
});
export const NewTokenSchema = v.object({
  ...TokenSchema.entries,
  token: described(v.string(), 'Shown only this once.'),
});

export const SessionSchema = v.object({ version: v.string(), token: TokenSchema });

export const SymbolFileSchema = v.object({
  sha256: v.string(),
  name: v.string(),
  size: count,
  ids: described(v.array(v.string()), 'The debug ids and code ids that it serves, in lower case.'),
});

export const HealthSchema = v.object({
  status: v.picklist(['ok', 'failing']),
  problem: text,
});

export const ErrorSchema = v.object({ error: v.string() });
export const ConflictSchema = v.object({ error: v.string(), bucket: BucketSchema });

const queryTime = v.pipe(
  v.string(),
  v.regex(/^(?:\d{1,15}|\d{4}-\d\d-\d\d(?:T[\d:.]+(?:Z|[+-]\d\d:\d\d))?)$/),
);

export const GroupingQuerySchema = v.object({
  by: v.optional(described(v.picklist(GROUPINGS), 'How crashes are grouped.'), 'top-frame'),
});

export const FilterQuerySchema = v.object({
  ...GroupingQuerySchema.entries,
  text: v.optional(described(givenText, 'Words that must all be in the frames, the error or the triage.')),
  product: v.optional(givenText),
  version: v.optional(givenText),
  os: v.optional(givenText),
  from: v.optional(described(queryTime, 'Included. ISO 8601, or milliseconds since 1970.')),
  to: v.optional(described(queryTime, 'Not included.')),
});

export const PageQuerySchema = v.object({
  ...FilterQuerySchema.entries,
  limit: v.optional(
    described(v.pipe(v.string(), v.regex(/^[1-9]\d*$/)), `Pages hold ${LARGEST_PAGE} items at most.`),
    '100',
  ),
  cursor: v.optional(v.string()),
});

export const BucketsQuerySchema = v.object({
  ...PageQuerySchema.entries,
  closed: v.optional(v.picklist(['true', 'false'])),
});

export const LinesQuerySchema = v.object({
  ...FilterQuerySchema.entries,
  file: described(givenText, 'The name of a source file, without its folder.'),
});

export type ApiBucket = v.InferOutput<typeof BucketSchema>;
export type ApiBucketDetail = v.InferOutput<typeof BucketDetailSchema>;
export type ApiCrash = v.InferOutput<typeof CrashSchema>;
export type ApiAlert = v.InferOutput<typeof AlertSchema>;
export type ApiReceipt = v.InferOutput<typeof ReceiptSchema>;
export type ApiToken = v.InferOutput<typeof TokenSchema>;
export type ApiSymbolFile = v.InferOutput<typeof SymbolFileSchema>;
export type TokenScope = (typeof TOKEN_SCOPES)[number];
export type ReportState = (typeof REPORT_STATES)[number];
