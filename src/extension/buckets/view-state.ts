// How the user looks at buckets. The tree, the pages and the reports share it.
import type { BucketFilter, BucketQuery, Grouping } from '../../model/bucket';
import { DAY } from '../../triage/trend';
import { dayText } from '../../triage/wording';

export const RECENT_DAYS = { day: 1, week: 7, month: 30, year: 365 } as const;

export interface ViewState {
  grouping: Grouping;
  filter: BucketFilter;
  /** It moves with the clock, unlike the filter's own dates. */
  recent?: keyof typeof RECENT_DAYS;
}

export function queryOf({ grouping, filter, recent }: ViewState): BucketQuery {
  return {
    grouping,
    filter: recent ? { ...filter, from: Date.now() - RECENT_DAYS[recent] * DAY, to: undefined } : filter,
  };
}

export function describeDates({ filter: { from, to }, recent }: ViewState): string | undefined {
  if (recent) return `past ${recent}`;
  if (to === undefined) return from === undefined ? undefined : `since ${dayText(from)}`;
  return `${from === undefined ? 'up' : dayText(from)} to ${dayText(to - 1)}`;
}

/** Empty where nothing is filtered. */
export function describeFilter(view: ViewState): string {
  const { text, version, product, os } = view.filter;
  return [text && `"${text}"`, product, version && `version ${version}`, os, describeDates(view)]
    .filter(Boolean)
    .join(', ');
}
