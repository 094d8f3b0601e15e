// Where a line of one text is in a later one. Entry point: `carryLine`.
import type { Git } from '../../io/git';

interface CarriedLine {
  /** `changed`: other text stands in its place. `gone`: nothing does. */
  fate: 'kept' | 'changed' | 'gone';
  /** For a line that was not kept, the nearest place. */
  line: number;
}

/** Lines from 0, with the end left out. */
interface Span {
  start: number;
  end: number;
}

interface Hunk {
  removed: Span;
  added: Span;
}

const HUNK_HEADER = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/;
/** A block with fewer letters and digits may turn up elsewhere by chance. */
const MOVED_BLOCK_CHARACTERS = 20;
const MOVED_BLOCK_REACH = 20;
/** The share of its words that a line keeps when it counts as edited rather than replaced. */
const EDITED_LIKENESS = 0.5;

export const linesOf = (text: string): string[] => text.split(/\r\n|[\r\n]/);

/** Undefined where `before` has no such line, or git fails. */
export async function carryLine(
  git: Git | undefined,
  before: string,
  after: string,
  line: number,
): Promise<CarriedLine | undefined> {
  const [old, now] = [linesOf(before), linesOf(after)];
  if (line > old.length) return undefined;
  if (old.slice(0, line).every((text, at) => text === now[at])) return { fate: 'kept', line };
  const diff = await git?.diff(`${old.join('\n')}\n`, `${now.join('\n')}\n`);
  if (diff === undefined) return undefined;

  const hunks = hunksOf(diff);
  const index = line - 1;
  const hunk = hunks.findLast(({ removed }) => removed.start <= index);
  if (!hunk) return { fate: 'kept', line };
  const { removed, added } = hunk;
  if (index >= removed.end) return { fate: 'kept', line: line + added.end - removed.end };

  const moved = movedTo(old.map(squeeze), now.map(squeeze), index, hunks);
  if (moved !== undefined) return { fate: 'kept', line: moved + 1 };
  const edited = editedTo(old[index] ?? '', now, index - removed.start, hunk);
  if (edited !== undefined) return { fate: 'changed', line: edited + 1 };
  return { fate: 'gone', line: Math.min(added.start + 1, now.length) };
}

function hunksOf(diff: string): Hunk[] {
  // An empty span is named by the line before it.
  const span = (first = '', count = '1'): Span => {
    const start = Number(first) - (count === '0' ? 0 : 1);
    return { start, end: start + Number(count) };
  };
  return diff.split('\n').flatMap((text) => {
    const found = HUNK_HEADER.exec(text);
    return found ? [{ removed: span(found[1], found[2]), added: span(found[3], found[4]) }] : [];
  });
}

const squeeze = (text: string): string => text.replace(/\s+/g, '');
const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}_]+/gu) ?? [];
const indexesIn = ({ start, end }: Span): number[] =>
  Array.from({ length: end - start }, (_, at) => start + at);

/** A diff shows a function that was moved as removed here and added there. */
function movedTo(old: string[], now: string[], index: number, hunks: Hunk[]): number | undefined {
  const blockSize = (from: number, to: number): number => {
    let size = 0;
    for (const step of [-1, 1]) {
      for (let at = step; Math.abs(at) <= MOVED_BLOCK_REACH; at += step) {
        const text = old[from + at];
        if (text === undefined || text !== now[to + at]) break;
        size += wordsOf(text).join('').length;
      }
    }
    return size;
  };
  const twins = (lines: string[], side: keyof Hunk): number[] =>
    hunks.flatMap((hunk) => indexesIn(hunk[side])).filter((at) => lines[at] === old[index]);
  const target = soleBest(twins(now, 'added'), (to) => blockSize(index, to));
  // The added line may be the new place of a twin instead.
  if (target === undefined || soleBest(twins(old, 'removed'), (from) => blockSize(from, target)) !== index)
    return undefined;
  const around = blockSize(index, target);
  const own = wordsOf(old[index] ?? '').join('').length;
  return around > 0 && around + own >= MOVED_BLOCK_CHARACTERS ? target : undefined;
}

function editedTo(text: string, now: string[], offset: number, { removed, added }: Hunk): number | undefined {
  const words = new Set(wordsOf(text));
  const likeness = (at: number): number => {
    const others = new Set(wordsOf(now[at] ?? ''));
    return (2 * [...others].filter((word) => words.has(word)).length) / (words.size + others.size || 1);
  };
  const best = soleBest(indexesIn(added), likeness);
  if (best !== undefined && likeness(best) >= EDITED_LIKENESS) return best;
  const isLineForLine = removed.end - removed.start === added.end - added.start;
  return isLineForLine && likeness(added.start + offset) > 0 ? added.start + offset : undefined;
}

function soleBest(items: number[], score: (item: number) => number): number | undefined {
  const [first, second] = items
    .map((item) => ({ item, score: score(item) }))
    .sort((a, b) => b.score - a.score);
  return first?.score === second?.score ? undefined : first?.item;
}
