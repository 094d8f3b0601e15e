// Any part of a list by position, for views that scroll, from feeds that give only one page after another.
import type { Page, PageRequest } from '../../../feeds/feed';

/** `start` is included and `end` is not. */
export interface Range {
  start: number;
  end: number;
}

export interface Slice<Item> extends Omit<Page<Item>, 'next'> {
  hasMore: boolean;
}

/** A page may be shorter than was asked. A service's pages are remembered, so passing them again asks nothing. */
export async function sliceOf<Item>(
  { start, end }: Range,
  load: (request: PageRequest) => Promise<Page<Item>>,
): Promise<Slice<Item>> {
  const slice: Slice<Item> = { items: [], hasMore: true };
  let cursor: string | undefined;
  for (let position = 0; position < end && slice.hasMore;) {
    const page = await load({ limit: end - position, cursor });
    slice.items.push(...page.items.slice(Math.max(0, start - position)));
    Object.assign(slice, { total: page.total, stale: page.stale, hasMore: page.next !== undefined });
    position += page.items.length;
    cursor = page.next;
  }
  return slice;
}
