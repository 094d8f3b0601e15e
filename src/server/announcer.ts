// Tells the administrator's webhooks of new buckets, spikes and regressions. Messages wait in the database,
// so each is made once by whichever server comes first, and survives a restart.
import { messageOf } from '../io/errors';
import { HttpError, httpRequest } from '../io/http';
import type { Bucket } from '../model/bucket';
import { printableJson, printableLine } from '../model/printable';
import { alertsOf, type Alert } from '../triage/alerts';
import { withoutIdentities } from '../triage/privacy';
import { withoutMentions } from '../triage/reports/markdown-text';
import { DAY } from '../triage/trend';
import { alertToApi, bucketToApi } from './api/replies';
import { BucketView } from './buckets/bucket-view';
import type { TeamState } from './buckets/team-state';
import type { ServerConfig } from './config';
import { log } from './log';
import type { Database } from './storage/database';
import { readSetting, writeSetting } from './storage/settings';
import type { Tables } from './storage/tables';
import { hashOfSecret } from './tokens';

const TIMEOUT_MS = 10_000;
const MOST_ATTEMPTS = 12;

type Announcement = Tables['announcements'];

export class Announcer {
  private readonly hooks: Map<string, ServerConfig['webhooks'][number]>;

  constructor(
    private readonly database: Database,
    private readonly state: TeamState,
    webhooks: ServerConfig['webhooks'],
  ) {
    // An address is a secret, so the database knows only its hash.
    this.hooks = new Map(webhooks.map((hook) => [hashOfSecret(hook.url).slice(0, 16), hook]));
  }

  /** What happened long before webhooks were switched on is no news. */
  async begin(): Promise<void> {
    await this.database.change(async (tx, revision) => {
      const [, time = 0] = parsePosition(await readSetting(tx, 'announced-until'));
      if (time < Date.now() - DAY)
        await writeSetting(tx, 'announced-until', JSON.stringify([revision, Date.now()]));
    });
  }

  /** Sends at most one message to each webhook, since Slack takes one a second. */
  async round(signal: AbortSignal): Promise<void> {
    await this.notice();
    await Promise.all([...this.hooks].map(([hook, { url }]) => this.deliverNext(hook, url, signal)));
  }

  private async notice(): Promise<void> {
    const { database, state } = this;
    const [since = 0] = parsePosition(await readSetting(database.queries, 'announced-until'));
    await state.refreshGroups('signature');
    const { revision, signatures } = state.index;
    const changed = [...signatures.values()].filter((member) => member.revision > since && member.count > 0);
    if (changed.length === 0) return;
    const view = new BucketView(state, { grouping: 'signature', filter: {} });
    const rows: Announcement[] = [];
    for (const group of new Set(changed.flatMap((member) => state.groupOf(member, 'signature') ?? []))) {
      const bucket = view.bucket(view.listed(group));
      // Here a bucket is new when it has just been made, however old its first crash is.
      const isNew = group.members.every(({ created }) => created > since);
      for (const alert of alertsOf(
        [{ ...bucket, firstSeen: isNew ? undefined : 0 }],
        'signature',
        view.selection.period.end,
      )) {
        const body = bodyOf(alert, bucket);
        for (const [hook, { events }] of this.hooks) {
          if (events.includes(alert.kind))
            rows.push({ hook, key: alert.key.slice(0, 200), body, due: Date.now(), attempts: 0 });
        }
      }
    }
    await database.change(async (tx) => {
      for (const row of rows)
        await tx
          .insertInto('announcements')
          .values(row)
          .onConflict((conflict) => conflict.doNothing())
          .execute();
      await writeSetting(tx, 'announced-until', JSON.stringify([revision, Date.now()]));
    });
  }

  private async deliverNext(hook: string, url: string, signal: AbortSignal): Promise<void> {
    const { queries } = this.database;
    const next = await queries
      .selectFrom('announcements')
      .selectAll()
      .where('hook', '=', hook)
      .where('due', '<=', Date.now())
      .orderBy('due')
      .limit(1)
      .executeTakeFirst();
    if (!next) return;
    const own = queries.updateTable('announcements').where('hook', '=', hook).where('key', '=', next.key);
    const attempts = next.attempts + 1;
    const claimed = await own
      .set({ attempts, due: Date.now() + 6 * TIMEOUT_MS })
      .where('attempts', '=', next.attempts)
      .executeTakeFirstOrThrow();
    if (claimed.numUpdatedRows === 0n) return;
    const failure = await post(url, next.body, signal);
    if (failure) log('warn', 'webhook-failed', { host: new URL(url).host, attempts, error: failure.reason });
    const isOver = !failure || failure.isFinal || attempts >= MOST_ATTEMPTS;
    const pause = Math.max(failure?.pauseMs ?? 0, 1000 * 2 ** attempts);
    await own.set(isOver ? { due: null, body: '' } : { due: Date.now() + pause }).execute();
  }
}

/** The revision up to which buckets have been looked at, and when. */
function parsePosition(setting: string | undefined): number[] {
  return JSON.parse(setting ?? '[]') as number[];
}

async function post(
  url: string,
  body: string,
  signal: AbortSignal,
): Promise<{ reason: string; isFinal?: boolean; pauseMs?: number } | undefined> {
  try {
    const headers = { 'content-type': 'application/json' };
    const reply = await httpRequest(url, {
      method: 'POST',
      headers,
      body,
      signal,
      timeoutMs: TIMEOUT_MS,
      environment: process.env,
    });
    reply.discard();
    const { status } = reply;
    if (status < 300) return undefined;
    const pauseMs = Math.min(Math.ceil(Number(reply.headers['retry-after']) * 1000) || 0, DAY);
    return {
      reason: `it answered with status ${status}`,
      isFinal: status < 500 && status !== 429 && status !== 408,
      pauseMs,
    };
  } catch (error) {
    return { reason: error instanceof HttpError ? error.reason : messageOf(error) };
  }
}

function bodyOf(alert: Alert, bucket: Bucket): string {
  // Anyone can choose a title by sending a report, so it must not mention or link in Slack.
  const inert = (text: string): string =>
    printableLine(text)
      .slice(0, 300)
      .replaceAll('`', "'")
      .replaceAll('&', '&amp;')
      .replaceAll('<', '&lt;')
      .replaceAll('>', '&gt;');
  const title = withoutIdentities(bucket.title);
  const { count, users, first_seen, first_version, last_version } = bucketToApi(bucket, 0);
  const body = JSON.stringify({
    text: `\`${inert(withoutMentions(title))}\` ${inert(withoutMentions(alert.text))} (${count} ${count === 1 ? 'crash' : 'crashes'} in bucket ${bucket.id})`,
    unfurl_links: false,
    crashscene: { ...alertToApi({ ...alert, title }), count, users, first_seen, first_version, last_version },
  });
  return printableJson(body);
}
