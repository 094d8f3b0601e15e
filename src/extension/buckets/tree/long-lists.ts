// VS Code converts and sends all children of a row in one go, which blocks the extension host. So a long list
// shows its start, and folds the rest into rows such as "201–400" that load when they are opened.
import type { Range } from '../worker/slices';
import type { Node, NodeList } from './nodes';

const MOST_ROWS = 200;
const MOST_RANGES = 25;

/** How far each list that does not know its length was asked to go on, by its key. */
export type ListEnds = ReadonlyMap<string, number>;

export async function listNodes(list: NodeList, ends: ListEnds): Promise<Node[]> {
  const { items, total = 0, hasMore } = await list.load({ start: 0, end: MOST_ROWS });
  if (!hasMore) return items;
  const end = Math.max(total, ends.get(list.key) ?? 0);
  if (end <= MOST_ROWS) return [...items, moreNode(list, MOST_ROWS)];
  return [...items, ...rangeNodes(list, { start: MOST_ROWS, end }, true, end > total)];
}

export async function rangeChildren({
  list,
  range,
  endsList,
  isOpen,
}: Node & { kind: 'range' }): Promise<Node[]> {
  if (range.end - range.start > MOST_ROWS) return rangeNodes(list, range, endsList, isOpen);
  // A service may have more than it has counted.
  const end = range.start + MOST_ROWS;
  const { items, hasMore } = await list.load({ start: range.start, end });
  return endsList && hasMore ? [...items, moreNode(list, end)] : items;
}

/** Ranges end at round numbers, so that each keeps its key while the list grows. */
function rangeNodes(list: NodeList, { start, end }: Range, endsList: boolean, opensLast: boolean): Node[] {
  let size = MOST_ROWS;
  while (end - start > size * MOST_RANGES) size *= MOST_RANGES;
  const nodes: Node[] = [];
  for (let first = start - (start % size); first < end; first += size) {
    const isLast = first + size >= end;
    nodes.push({
      kind: 'range',
      key: `${list.key}/${first}+${size}`,
      list,
      range: { start: Math.max(first, start), end: Math.min(first + size, end) },
      endsList: endsList && isLast,
      isOpen: opensLast && isLast,
    });
  }
  return nodes;
}

function moreNode({ key }: NodeList, end: number): Node {
  return {
    kind: 'action',
    key: `${key}/more`,
    label: 'Show more',
    icon: 'ellipsis',
    command: 'showMoreBuckets',
    args: [key, end + MOST_ROWS],
  };
}
