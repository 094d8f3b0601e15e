// The model in the spelling of the API.
import type { Bucket, BucketDetail, DayCount } from '../../model/bucket';
import type { ApiAlert, ApiBucket, ApiBucketDetail } from '../../model/server-api';
import type { Alert } from '../../triage/alerts';
import { bucketToJson } from '../../triage/reports/bucket-json';

export function daysToApi(days: DayCount[]): ApiBucketDetail['days'] {
  return days.map(({ day, count }) => ({ day: new Date(day).toISOString().slice(0, 10), count }));
}

export function bucketToApi(bucket: Bucket, revision: number): ApiBucket {
  return {
    ...(bucketToJson(bucket) as ApiBucket),
    top_frame: bucket.topFrame ?? null,
    issues: bucket.issues.map((issue) => ({
      link: issue.link,
      label: issue.label,
      url: issue.url ?? null,
      title: issue.title ?? null,
      state: issue.state ?? null,
      state_reason: issue.stateReason ?? null,
      carried_over: issue.carriedOver ?? false,
    })),
    revision,
  };
}

export function detailToApi(detail: BucketDetail, revision: number): ApiBucketDetail {
  const { signature, versions, platforms, products, merged } = detail;
  return {
    ...bucketToApi(detail, revision),
    signature,
    days: daysToApi(detail.days),
    versions,
    platforms,
    products,
    variants: detail.variants.map(({ id, title, count, frames }) => ({
      id,
      title,
      count,
      frames: frames.map((frame) => ({
        label: frame.label,
        function: frame.function ?? null,
        module: frame.module ?? null,
        file: frame.file ?? null,
        line: frame.line ?? null,
        offset: frame.offset ?? null,
        found: frame.found ?? null,
        skipped: frame.skipped ?? null,
        version: frame.version ?? null,
      })),
    })),
    variant_count: detail.variantCount,
    merged,
  };
}

export function alertToApi({ kind, key, grouping, bucketId, title, text }: Alert): ApiAlert {
  return { kind, key, by: grouping, bucket_id: bucketId, title, text };
}
