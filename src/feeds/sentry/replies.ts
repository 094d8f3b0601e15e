// The parts of Sentry's replies that are read. Fields that vary between its versions fall back to nothing.
import * as v from 'valibot';

const text = v.fallback(v.optional(v.string()), undefined);
const number = v.fallback(v.optional(v.number()), undefined);
/** An element of another form costs that element alone. */
const looseList = <Item extends v.GenericSchema>(
  item: Item,
): v.GenericSchema<unknown, (v.InferOutput<Item> | null)[]> =>
  v.fallback(v.array(v.fallback(v.nullable(item), null)), []);
const optional = <Entries extends v.ObjectEntries>(
  entries: Entries,
): v.GenericSchema<unknown, v.InferOutput<v.ObjectSchema<Entries, undefined>> | undefined> =>
  v.fallback(v.optional(v.object(entries)), undefined);

const counts = {
  count: v.union([v.pipe(v.string(), v.digits()), v.number()]),
  userCount: number,
  firstSeen: text,
  lastSeen: text,
  /** Series of seconds since 1970 and a count, by the length of their period. */
  stats: v.fallback(v.record(v.string(), v.array(v.tuple([v.number(), v.number()]))), {}),
};

export const ProjectSchema = v.object({ id: v.string(), slug: v.string() });

export const IssueSchema = v.object({
  ...counts,
  id: v.string(),
  title: v.string(),
  permalink: text,
  status: v.string(),
  statusDetails: optional({ inRelease: text }),
  assignedTo: optional({ name: text }),
  /** The counts of only the events that match the search. */
  filtered: optional(counts),
  /** Links to trackers. Old versions give each as an HTML anchor. */
  annotations: looseList(v.union([v.object({ url: v.string(), displayName: text }), v.string()])),
  firstRelease: optional({ version: text }),
  lastRelease: optional({ version: text }),
});
export const IssueListSchema = v.array(IssueSchema);

export const EventSchema = v.looseObject({ eventID: v.string(), entries: v.array(v.unknown()) });

export const EventListSchema = v.array(
  v.object({
    eventID: v.string(),
    dateCreated: text,
    tags: looseList(v.object({ key: v.string(), value: text })),
  }),
);

export const TagValuesSchema = v.array(v.object({ value: text, name: text, count: number }));
export const TagSchema = v.object({ totalValues: number, topValues: v.fallback(TagValuesSchema, []) });

export const IntegrationsSchema = v.array(
  v.object({ externalIssues: looseList(v.object({ key: text, url: v.string(), title: text })) }),
);
export const ExternalIssuesSchema = looseList(v.object({ displayName: text, webUrl: v.string() }));

export const AttachmentsSchema = v.array(
  v.object({ id: v.string(), name: v.string(), type: text, size: number }),
);

export type SentryIssue = v.InferOutput<typeof IssueSchema>;
export type SentryEventEntry = v.InferOutput<typeof EventListSchema>[number];
export type TagValues = v.InferOutput<typeof TagValuesSchema>;
