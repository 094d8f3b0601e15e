import * as v from 'valibot';
import { LARGEST_PAGE, type FilterQuerySchema } from '../../model/server-api';
import { BucketView, type Listed } from '../buckets/bucket-view';
import type { TeamState } from '../buckets/team-state';
import { Refusal } from '../refusal';

/** The latest buckets under the query's filter. Those with the `wanted` ids are there however new they are. */
export async function viewFor(
  state: TeamState,
  query: v.InferOutput<typeof FilterQuerySchema>,
  { lastNumber, wanted }: { lastNumber?: number; wanted?: (string | undefined)[] } = {},
): Promise<BucketView> {
  const { by: grouping, text, product, version, os, from, to } = query;
  const filter = {
    text,
    product: product || undefined,
    version: version || undefined,
    os: os || undefined,
    from: timeOf(from),
    to: timeOf(to),
  };
  await state.refreshGroups(grouping, wanted);
  return new BucketView(state, { grouping, filter }, lastNumber);
}

export function bucketIn(view: BucketView, id = ''): Listed {
  const item = view.find(id);
  if (!item) throw new Refusal(404, 'There is no such bucket in this grouping and under this filter.');
  return item;
}

export function pageSize(limit: string): number {
  return Math.min(Number(limit), LARGEST_PAGE);
}

export function writeCursor(position: unknown): string {
  return Buffer.from(JSON.stringify(position)).toString('base64url');
}

export function readCursor<Schema extends v.GenericSchema>(
  schema: Schema,
  cursor: string | undefined,
): v.InferOutput<Schema> | undefined {
  try {
    return cursor ? v.parse(schema, JSON.parse(Buffer.from(cursor, 'base64url').toString())) : undefined;
  } catch {
    throw new Refusal(400, 'The cursor is not one that this list gave.');
  }
}

function timeOf(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const time = /^\d+$/.test(text) ? Number(text) : Date.parse(text);
  if (Number.isNaN(time)) throw new Refusal(400, `${text} is not a date.`);
  return time;
}
