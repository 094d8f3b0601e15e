// The requests to Socorro for one product, and the parts of its replies that are read.
import * as v from 'valibot';
import type { BucketFilter, DayCount, Issue, Share } from '../../model/bucket';
import type { RemoteSource } from '../../model/remote-source';
import { DAY, startOfDay } from '../../triage/trend';
import type { RemoteAccess } from '../remote/access';
import { queryText, startParameter, type Parameters } from '../remote/parameters';
import { RemoteClient } from '../remote/remote-client';
import { ifAvailable } from '../remote/remote-error';

export type SocorroAccess = RemoteAccess<RemoteSource & { kind: 'socorro' }>;

/** The most hits, and the most terms of a facet, that a search can reach. */
export const MOST_RESULTS = 10_000;
/** Socorro refuses more than 365 days, and counts up to its own clock. */
const LONGEST_SPAN = 364 * DAY;
/** Web servers refuse a request line of 4 KB. */
const LONGEST_QUERY = 3500;
const BUG_URL = 'https://bugzilla.mozilla.org/show_bug.cgi?id=';

const text = v.nullish(v.string());
const cardinality = v.optional(v.object({ value: v.number() }));
const terms = v.optional(
  v.array(
    v.object({
      term: v.string(),
      count: v.number(),
      facets: v.optional(v.object({ cardinality_install_time: cardinality })),
    }),
  ),
);

const SearchSchema = v.object({
  total: v.number(),
  hits: v.array(v.object({ uuid: v.string(), date: text, version: text, platform: text })),
  facets: v.object({
    signature: terms,
    version: terms,
    platform: terms,
    histogram_date: terms,
    cardinality_signature: cardinality,
    cardinality_install_time: cardinality,
  }),
  errors: v.optional(v.array(v.unknown())),
});
const BugsSchema = v.object({
  hits: v.array(v.object({ id: v.pipe(v.number(), v.integer()), signature: v.string() })),
});
/** `json_dump` comes first in what this lets through, since a saved copy is told by its first characters. */
const ProcessedSchema = v.looseObject({ json_dump: v.optional(v.unknown()), uuid: v.string() });

type Search = v.InferOutput<typeof SearchSchema>;
type Terms = v.InferOutput<typeof terms>;
export type ProcessedCrash = v.InferOutput<typeof ProcessedSchema>;

const NOTHING: Search = { total: 0, hits: [], facets: {} };

export class SocorroApi {
  readonly client: RemoteClient;

  constructor(private readonly access: SocorroAccess) {
    const authorization = (token: string): Record<string, string> => ({ 'auth-token': token });
    this.client = new RemoteClient(access, { root: '/api', authorization, needsToken: false });
  }

  async check(): Promise<void> {
    const parameters = { product: this.access.source.product, _results_number: 0, _facets_size: 0 };
    await this.client.call(SearchSchema, `/SuperSearch/${queryText(parameters)}`);
  }

  search(filter: BucketFilter, more: Parameters): Promise<Search> {
    const { product } = this.access.source;
    if (filter.product !== undefined && filter.product !== product) return Promise.resolve(NOTHING);
    return this.client.get(SearchSchema, '/SuperSearch/', {
      product,
      version: filter.version,
      platform: filter.os === undefined ? undefined : `=${filter.os}`,
      signature: filter.text?.trim() ? `~${filter.text.trim()}` : undefined,
      date: datesOf(filter),
      _results_number: 0,
      ...more,
    });
  }

  processedCrash(id: string): Promise<ProcessedCrash> {
    return this.client.get(ProcessedSchema, '/ProcessedCrash/', { crash_id: id });
  }

  minidump(id: string, signal?: AbortSignal): AsyncIterable<Uint8Array> {
    return this.client.download(
      `/RawCrash/${queryText({ crash_id: id, format: 'raw', name: 'upload_file_minidump' })}`,
      signal,
    );
  }

  /** By signature. The reply also lists the other signatures of these bugs. */
  async bugs(signatures: string[]): Promise<Map<string, Issue[]>> {
    const bugs = new Map(signatures.map((signature) => [signature, new Set<number>()]));
    for (const batch of batchesOf(signatures)) {
      const reply = await ifAvailable(this.client.get(BugsSchema, '/Bugs/', { signatures: batch }));
      for (const { id, signature } of reply?.hits ?? []) bugs.get(signature)?.add(id);
    }
    const issueOf = (id: number): Issue => ({ link: BUG_URL + id, url: BUG_URL + id, label: `Bug ${id}` });
    return new Map(
      [...bugs].map(([signature, ids]) => [signature, [...ids].sort((a, b) => b - a).map(issueOf)]),
    );
  }
}

export function sharesOf(facet: Terms = []): Share[] {
  return facet.map(({ term, count }) => ({ name: term, count }));
}

export function daysOf(histogram: Terms = []): DayCount[] {
  return histogram
    .map(({ term, count }) => ({ day: startOfDay(Date.parse(term)), count }))
    .filter(({ day, count }) => count > 0 && !Number.isNaN(day))
    .sort((a, b) => a.day - b.day);
}

function datesOf(filter: BucketFilter): Parameters[string] {
  const { from = 0, to } = filter;
  const iso = (time: number): string => new Date(time).toISOString();
  const start = Math.max(from, startOfDay(to ?? Date.now()) - LONGEST_SPAN);
  return [startParameter(filter, `>=${iso(start)}`), to === undefined ? undefined : `<${iso(to)}`];
}

function batchesOf(signatures: string[]): string[][] {
  const batches: string[][] = [];
  for (const signature of signatures) {
    const last = batches.at(-1);
    if (last && queryText({ signatures: [...last, signature] }).length <= LONGEST_QUERY) last.push(signature);
    else batches.push([signature]);
  }
  return batches;
}
