import type { Page, PageRequest } from '../feed';
import type { RemoteClient } from './remote-client';

/**
 * Cuts what a caller asks for out of one page of the service. Those pages have one size whoever asks, so that
 * the tree, the overview and the picks share their replies, also offline.
 */
export async function pageFrom<Item>(
  client: RemoteClient,
  { limit, cursor = '0 ' }: PageRequest,
  load: (cursor: string | undefined) => Promise<Page<Item>>,
): Promise<Page<Item>> {
  const start = parseInt(cursor);
  const own = cursor.slice(cursor.indexOf(' ') + 1);
  const { items, total, next } = await load(own || undefined);
  const end = start + limit;
  // A service that repeats its cursor would be paged for ever.
  const following = next && next !== own ? `0 ${next}` : undefined;
  return {
    items: items.slice(start, end),
    total,
    next: end < items.length ? `${end} ${own}` : following,
    stale: client.stale,
  };
}
