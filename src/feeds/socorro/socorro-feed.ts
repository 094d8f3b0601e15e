// The signatures of a product in Socorro as buckets, read-only. A bucket's id is its signature.
import { sourceOfBytes } from '../../io/byte-source';
import { InputError } from '../../io/errors';
import { unlessAborted } from '../../io/pace';
import { timeIn } from '../../logs/facts/system';
import { readLog } from '../../logs/read-log';
import { breadcrumbsOf, text } from '../../logs/services/json';
import { crashOfProcessed } from '../../logs/services/processed-crash';
import { breadcrumbFields } from '../../model/breadcrumb';
import type { Bucket, BucketDetail, BucketQuery } from '../../model/bucket';
import type { Crash } from '../../model/crash';
import { Signer, type GroupingRules } from '../../triage/signature';
import { compareVersions } from '../../triage/versions';
import type {
  BucketFeed,
  BucketPageRequest,
  CrashContent,
  CrashEntry,
  DownloadOptions,
  Overview,
  Page,
  PageRequest,
} from '../feed';
import { Downloads } from '../remote/downloads';
import { latestStack } from '../remote/latest-stack';
import { overviewFrom } from '../remote/overview';
import { pageFrom } from '../remote/paging';
import { queryText } from '../remote/parameters';
import { ifAvailable, isRemoteError } from '../remote/remote-error';
import {
  daysOf,
  MOST_RESULTS,
  sharesOf,
  SocorroApi,
  type ProcessedCrash,
  type SocorroAccess,
} from './socorro-api';

const PAGE_SIZE = 50;
/** Socorro knows no users, and counts installations by the second in which they were made. */
const INSTALLATIONS = '_cardinality.install_time';
const SPLITS = {
  _facets: ['version', 'platform', INSTALLATIONS],
  '_histogram.date': 'product',
  _facets_size: 200,
};
const LATEST_FIRST = { _columns: ['uuid', 'date', 'version', 'platform'], _sort: '-date' };

export class SocorroFeed implements BucketFeed {
  private readonly api: SocorroApi;
  private readonly downloads: Downloads;
  private readonly signer: Signer;

  constructor(
    private readonly access: SocorroAccess,
    rules: GroupingRules,
  ) {
    this.api = new SocorroApi(access);
    this.downloads = new Downloads(access.folder);
    this.signer = new Signer(rules);
  }

  check(): Promise<void> {
    return this.api.check();
  }

  buckets({ filter }: BucketQuery, page: BucketPageRequest): Promise<Page<Bucket>> {
    return pageFrom<Bucket>(this.api.client, page, async (cursor = '0') => {
      // Socorro does not tell whether a bug is fixed.
      if (page.closed) return { items: [] };
      // Facets cannot be paged, so each page asks for a longer list, and for one more to see whether it ends.
      const end = Number(cursor) + PAGE_SIZE;
      const more = { '_aggs.signature': INSTALLATIONS, _facets_size: Math.min(end + 1, MOST_RESULTS) };
      const all = (await this.api.search(filter, more)).facets.signature ?? [];
      const signatures = all.slice(Number(cursor), end);
      const bugs = await this.api.bugs(signatures.map(({ term }) => term));
      const items = signatures.map(({ term, count, facets }): Bucket => ({
        id: term,
        title: term,
        count,
        users: facets?.cardinality_install_time?.value || undefined,
        triage: { status: 'new' },
        issues: bugs.get(term) ?? [],
      }));
      return { items, next: all.length > end ? String(end) : undefined };
    });
  }

  async bucket({ filter }: BucketQuery, id: string): Promise<BucketDetail | undefined> {
    const more = { signature: `=${id}`, ...SPLITS, ...LATEST_FIRST, _results_number: 1 };
    const { total: count, hits, facets } = await this.api.search(filter, more);
    const [latest] = hits;
    if (!latest) return undefined;
    const processed = await ifAvailable(this.api.processedCrash(latest.uuid));
    const versions = sharesOf(facets.version);
    const ordered = versions.map(({ name }) => name).sort(compareVersions);
    const { url, product } = this.access.source;
    return {
      id,
      title: id,
      count,
      users: facets.cardinality_install_time?.value || undefined,
      lastSeen: timeIn(latest.date ?? ''),
      firstVersion: ordered[0],
      lastVersion: ordered.at(-1),
      triage: { status: 'new' },
      issues: (await this.api.bugs([id])).get(id) ?? [],
      ...latestStack(processed && crashOf(processed), count, this.signer),
      days: daysOf(facets.histogram_date),
      versions,
      platforms: sharesOf(facets.platform),
      products: [],
      breadcrumbs: breadcrumbsOf(processed?.breadcrumbs),
      home: { url: `${url}/signature/${queryText({ product, signature: id })}`, label: 'Open in Socorro' },
    };
  }

  crashes({ filter }: BucketQuery, bucketId: string, page: PageRequest): Promise<Page<CrashEntry>> {
    return pageFrom(this.api.client, page, async (cursor = '0') => {
      const range = { _results_offset: cursor, _results_number: PAGE_SIZE, _facets_size: 0 };
      const { hits, total } = await this.api.search(filter, {
        signature: `=${bucketId}`,
        ...LATEST_FIRST,
        ...range,
      });
      const end = Number(cursor) + PAGE_SIZE;
      const items = hits.map(({ uuid, date, version, platform }) => ({
        id: uuid,
        origin: `Report ${uuid.slice(0, 8)}`,
        time: timeIn(date ?? ''),
        version: version ?? undefined,
        os: platform ?? undefined,
        count: 1,
      }));
      return {
        items,
        total,
        next: hits.length > 0 && end < Math.min(total, MOST_RESULTS) ? String(end) : undefined,
      };
    });
  }

  /** The minidump where the token may read it, and otherwise the processed crash. */
  async crashContent(crashId: string, options: DownloadOptions = {}): Promise<CrashContent> {
    const kept = this.downloads.find(crashId);
    if (kept) return kept;
    const processed = await unlessAborted(this.api.processedCrash(crashId), options.signal);
    const java = javaStackOf(processed);
    if (java !== undefined) return { kind: 'text', text: java, title: `Report ${crashId.slice(0, 8)}` };
    if (!processed.json_dump) throw new Error('Socorro has no stack for this crash. Open another.');
    if (!this.access.token) return this.downloads.saveJson(crashId, processed, options);
    const fields = [
      ...crashOfProcessed(processed).annotations,
      ...breadcrumbFields(breadcrumbsOf(processed.breadcrumbs)),
    ];
    try {
      const dump = { name: 'minidump.dmp', content: this.api.minidump(crashId, options.signal) };
      return await this.downloads.save(crashId, [dump], fields, options);
    } catch (error) {
      if (!isRemoteError(error, 'forbidden', 'missing', 'unreachable')) throw error;
      // Most tokens only raise the rate limit, so a refusal is no news.
      const note = `This is Socorro's own analysis, since the minidump could not be downloaded. ${error.message}`;
      return {
        ...(await this.downloads.saveJson(crashId, processed, options)),
        note: error.kind === 'forbidden' ? undefined : note,
      };
    }
  }

  overview({ filter }: BucketQuery): Promise<Overview> {
    const { source } = this.access;
    return overviewFrom(source, this.api.client, async () => {
      const more = { ...SPLITS, _facets: [...SPLITS._facets, '_cardinality.signature'] };
      const { total, facets, errors = [] } = await this.api.search(filter, more);
      const all = await this.api.search({ from: filter.from, to: filter.to }, more);
      return {
        crashes: total,
        users: facets.cardinality_install_time?.value || undefined,
        openBuckets: facets.cardinality_signature?.value ?? 0,
        days: daysOf(facets.histogram_date),
        versions: sharesOf(facets.version),
        platforms: sharesOf(facets.platform),
        choices: {
          version: sharesOf(all.facets.version),
          os: sharesOf(all.facets.platform),
          product: [{ name: source.product, count: all.total }],
        },
        notes: [
          "The buckets are Socorro's signatures, whichever grouping is chosen. Without a date filter they count 7 days. Users are installations, and they and the number of buckets are estimates.",
          ...(errors.length > 0
            ? ['Socorro could not search all of this period, so counts may be too low.']
            : []),
        ],
        emptyText: `Socorro has no crashes of "${source.product}" in the last 7 days. Check the spelling, or filter by date.`,
      };
    });
  }

  refresh(): Promise<void> {
    return Promise.resolve(this.api.client.refresh());
  }
}

/** An exception of an Android app comes without a minidump. */
function javaStackOf(processed: ProcessedCrash): string | undefined {
  return processed.json_dump ? undefined : text(processed.java_stack_trace);
}

function crashOf(processed: ProcessedCrash): Crash | undefined {
  const java = javaStackOf(processed);
  if (java === undefined) return crashOfProcessed(processed);
  try {
    return readLog(sourceOfBytes(processed.uuid, new TextEncoder().encode(java)))[0]?.crash;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
