// Joins signatures with nearly the same stacks or messages. Each is compared with a few leaders that an index
// proposes, never with all others, and only with leaders, so that a chain of small steps joins nothing far apart.
import type { Steps } from '../../io/pace';

/** The frames that are compared, and how much less each counts than the one above it. */
const DEPTH = 12;
const DECAY = 0.5;
const LEAST_STACK_LIKENESS = 0.4;
const LEAST_MESSAGE_LIKENESS = 0.95;
/** Stacks that share none of their first frames cannot be alike enough. */
const INDEXED_FRAMES = 3;
const PIECE_LENGTH = 8;
const LEADERS_PER_KEY = 24;

export interface SimilarItem {
  /** The frames that count, the top frame first. Empty for a crash that has only a message. */
  labels: readonly string[];
  message: string;
}

/** A stack's first frames, with numbers for labels, since each is compared many times. */
interface Profile {
  labels: number[];
  weights: number[];
  total: number;
}

interface Method<Item> {
  lookupKeys(item: Item): string[];
  indexKeys(item: Item, load: (key: string) => number): string[];
  /** Zero where they are not alike enough. */
  likeness(a: Item, b: Item): number;
}

/** The leader of each item, which may be the item itself. Earlier items are preferred as leaders. */
export function* findLeaders<Item extends SimilarItem>(items: readonly Item[]): Steps<Map<Item, Item>> {
  const stacks = items.filter((item) => item.labels.length > 0);
  const messages = items.filter((item) => item.labels.length === 0);
  const leaders = new Map<Item, Item>();
  yield* cluster(stacks, yield* stackMethod(stacks), leaders);
  yield* cluster(messages, MESSAGE_METHOD, leaders);
  return leaders;
}

function* cluster<Item extends SimilarItem>(
  items: Item[],
  method: Method<SimilarItem>,
  found: Map<Item, Item>,
): Steps {
  const index = new Map<string, Item[]>();
  for (const item of items) {
    let [leader, best] = [item, 0];
    const candidates = new Set<Item>();
    for (const key of method.lookupKeys(item)) index.get(key)?.forEach((it) => candidates.add(it));
    for (const candidate of candidates) {
      const likeness = method.likeness(item, candidate);
      if (likeness > best) [leader, best] = [candidate, likeness];
    }
    found.set(item, leader);
    yield;
    if (leader !== item) continue;
    for (const key of method.indexKeys(item, (it) => index.get(it)?.length ?? 0)) {
      const leaders = index.get(key);
      if (!leaders) index.set(key, [item]);
      else if (leaders.length < LEADERS_PER_KEY) leaders.push(item);
    }
  }
}

/**
 * Likeness is the share of weight in frames that both stacks have, in order. Top frames weigh most. A helper
 * with many callers, or a dispatcher with many callees, is in the stacks of many bugs and weighs little.
 */
function* stackMethod(items: readonly SimilarItem[]): Steps<Method<SimilarItem>> {
  const callers = new Map<string, Set<string>>();
  const callees = new Map<string, Set<string>>();
  for (const { labels } of items) {
    labels.slice(0, DEPTH).forEach((label, depth) => {
      const caller = labels[depth + 1];
      if (caller === undefined) return;
      callers.set(label, (callers.get(label) ?? new Set<string>()).add(caller));
      callees.set(caller, (callees.get(caller) ?? new Set<string>()).add(label));
    });
    yield;
  }
  const weigh = (label: string, depth: number): number =>
    DECAY ** depth / Math.log2(1 + Math.max(callers.get(label)?.size ?? 1, callees.get(label)?.size ?? 1));
  const numbers = new Map<string, number>();
  const numberOf = (label: string): number => numbers.get(label) ?? numbers.set(label, numbers.size).size - 1;
  const profiles = new Map<SimilarItem, Profile>();
  for (const item of items) {
    const labels = item.labels.slice(0, DEPTH);
    const weights = labels.map(weigh);
    profiles.set(item, { labels: labels.map(numberOf), weights, total: sum(weights) });
    yield;
  }
  const best = new Float64Array(DEPTH + 1);
  // Pairs still find a leader whose frames are each too common to have room for it.
  const keys = ({ labels }: SimilarItem): string[] =>
    labels.slice(0, INDEXED_FRAMES).flatMap((label, at) => [label, `${label}\n${labels[at + 1]}`]);
  return {
    lookupKeys: keys,
    indexKeys: keys,
    likeness(a, b) {
      const [first, second] = [profiles.get(a), profiles.get(b)];
      const likeness = first && second ? sharedWeight(first, second, best) / (first.total + second.total) : 0;
      return likeness >= LEAST_STACK_LIKENESS ? likeness : 0;
    },
  };
}

/** The heaviest run of frames that both have, in order. `best` is room to work in. */
function sharedWeight(first: Profile, second: Profile, best: Float64Array): number {
  const { length } = second.labels;
  for (let j = 0; j <= length; j++) best[j] = 0;
  for (let i = 0; i < first.labels.length; i++) {
    let diagonal = 0;
    for (let j = 0; j < length; j++) {
      const isMatch = first.labels[i] === second.labels[j];
      const matched = isMatch ? diagonal + (first.weights[i] ?? 0) + (second.weights[j] ?? 0) : 0;
      diagonal = best[j + 1] ?? 0;
      best[j + 1] = Math.max(matched, diagonal, best[j] ?? 0);
    }
  }
  return best[length] ?? 0;
}

/** An edit spoils one piece of a leader at most, so one piece more than the edits allowed must survive whole. */
const MESSAGE_METHOD: Method<SimilarItem> = {
  lookupKeys: ({ message }) => piecesOf(message, 1),
  indexKeys: ({ message }, load) =>
    piecesOf(message, PIECE_LENGTH)
      .sort((a, b) => load(a) - load(b))
      .slice(0, editsAllowed(message.length / LEAST_MESSAGE_LIKENESS) + 1),
  likeness({ message: a }, { message: b }) {
    const length = Math.max(a.length, b.length);
    const edits = editDistance(a, b, editsAllowed(length));
    return edits === undefined ? 0 : 1 - edits / length;
  },
};

function editsAllowed(length: number): number {
  return Math.floor(length * (1 - LEAST_MESSAGE_LIKENESS));
}

function piecesOf(text: string, step: number): string[] {
  const pieces: string[] = [];
  for (let at = 0; at + PIECE_LENGTH <= text.length; at += step)
    pieces.push(text.slice(at, at + PIECE_LENGTH));
  return pieces;
}

/** Levenshtein's distance, where it is at most `limit`: for each count of edits, how far each diagonal gets. */
function editDistance(a: string, b: string, limit: number): number | undefined {
  if (Math.abs(a.length - b.length) > limit) return undefined;
  const middle = limit + 1;
  let reach = new Array<number>(2 * middle + 1).fill(-2);
  reach[middle] = -1;
  for (let edits = 0; edits <= limit; edits++) {
    const next = reach.slice();
    for (let shift = -edits; shift <= edits; shift++) {
      const [left = 0, same = 0, right = 0] = reach.slice(middle + shift - 1, middle + shift + 2);
      let at = Math.min(Math.max(left, same + 1, right + 1), a.length, b.length - shift);
      while (at < a.length && at >= 0 && a[at] === b[at + shift]) at++;
      if (at === a.length && at + shift === b.length) return edits;
      next[middle + shift] = at;
    }
    reach = next;
  }
  return undefined;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
