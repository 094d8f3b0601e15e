// The replies of the team server as the model spells them.
import type { Bucket, BucketDetail, DayCount, Share } from '../../model/bucket';
import type { ApiBucket, ApiBucketDetail, ApiCrash } from '../../model/server-api';
import type { CrashEntry } from '../feed';
import { platformName } from '../platforms';

type WithoutNulls<Item> = {
  [Key in keyof Item]: null extends Item[Key] ? NonNullable<Item[Key]> | undefined : Item[Key];
};

function withoutNulls<Item extends object>(item: Item): WithoutNulls<Item> {
  return Object.fromEntries(Object.entries(item).filter(([, value]) => value !== null)) as WithoutNulls<Item>;
}

const timeOf = (text: string | undefined): number | undefined => (text ? Date.parse(text) : undefined);

export function bucketFromApi(given: ApiBucket): Bucket {
  const bucket = withoutNulls(given);
  const { id, title, file, line, error, count, users, trend, spike, status, reason, assignee, hypothesis } =
    bucket;
  return {
    id,
    title,
    topFrame: bucket.top_frame,
    location: file === undefined ? undefined : { file, line },
    error,
    count,
    users,
    firstSeen: timeOf(bucket.first_seen),
    lastSeen: timeOf(bucket.last_seen),
    firstVersion: bucket.first_version,
    lastVersion: bucket.last_version,
    trend,
    spike,
    regressedIn: bucket.regressed_in,
    triage: { status, fixedIn: bucket.fixed_in, reason, assignee, hypothesis },
    issues: bucket.issues.map(withoutNulls).map(({ state_reason, carried_over, url, ...issue }) => ({
      ...issue,
      url: /^https?:\/\//.test(url ?? '') ? url : undefined,
      stateReason: state_reason,
      carriedOver: carried_over,
    })),
  };
}

export function detailFromApi(detail: ApiBucketDetail): BucketDetail {
  const { signature, versions, platforms, products, merged } = detail;
  return {
    ...bucketFromApi(detail),
    signature,
    days: daysFromApi(detail.days),
    versions,
    platforms: platformsFromApi(platforms),
    products,
    variants: detail.variants.map((variant) => ({ ...variant, frames: variant.frames.map(withoutNulls) })),
    variantCount: detail.variant_count,
    merged,
  };
}

export function platformsFromApi(shares: Share[]): Share[] {
  return shares.map(({ name, count }) => ({ name: platformName(name), count }));
}

export function daysFromApi(days: ApiBucketDetail['days']): DayCount[] {
  return days.map(({ day, count }) => ({ day: Date.parse(day), count }));
}

export function entryFromApi(crash: ApiCrash): CrashEntry {
  const { id, time, received, version, os, files } = withoutNulls(crash);
  const origin = `Report ${id.slice(0, 8)}${files.length === 0 ? ', no longer stored' : ''}`;
  return { id, origin, time: timeOf(time ?? received), version, os: os && platformName(os), count: 1 };
}
