import { expect, it } from 'vitest';
import { listNodes, rangeChildren } from '../../src/extension/buckets/tree/long-lists';
import type { Node, NodeList } from '../../src/extension/buckets/tree/nodes';
import { sliceOf } from '../../src/extension/buckets/worker/slices';
import { pageOf } from '../../src/feeds/feed';

/** A service that gives at most 70 items a page, and says that it has `total`. */
function listOf(length: number, total: number | undefined): NodeList {
  const all = Array.from({ length }, (_, at): Node => ({ kind: 'skipped', key: String(at), frames: [] }));
  return {
    key: 'list',
    noun: 'buckets',
    load: (range) =>
      sliceOf(range, async ({ limit, cursor }) => ({
        ...pageOf(all, { limit: Math.min(limit, 70), cursor }),
        total,
      })),
  };
}

async function openAll(nodes: Node[]): Promise<Node[]> {
  expect(nodes.length).toBeLessThanOrEqual(230);
  const opened = nodes.map(async (node) =>
    node.kind === 'range' ? openAll(await rangeChildren(node)) : [node],
  );
  return (await Promise.all(opened)).flat();
}

it.each([
  [0, 0],
  [200, 200],
  [201, 201],
  [5200, 5200],
  [12_345, 12_345],
  [650, undefined],
  [1234, 1000],
  [450, 310],
  [450, 900],
])('reaches each of %d items once where the source counts %s', async (length, total) => {
  const [list, ends] = [listOf(length, total), new Map<string, number>()];
  let rows = await openAll(await listNodes(list, ends));
  for (let last; (last = rows.at(-1))?.kind === 'action'; rows = await openAll(await listNodes(list, ends)))
    ends.set(...(last.args as [string, number]));
  expect(rows.map(({ key }) => key)).toEqual(Array.from({ length }, (_, at) => String(at)));
});
