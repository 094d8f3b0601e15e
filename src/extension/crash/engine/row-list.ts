// The lists behind the page's tabs. A row is made only when it comes into view.
import type { Inspection, Row } from '../views';
import { shortLine } from './labels';

export interface Entry {
  key: string;
  row(): Row;
  /** For a closed group or a range: whether the thing with that key is inside. */
  holds?(key: string): boolean;
  inspect?(): Inspection | undefined | Promise<Inspection | undefined>;
}

export interface RowList {
  readonly length: number;
  at(index: number): Entry | undefined;
  /** -1 where the key is nowhere. */
  indexOfKey(key: string): number;
}

export function listOf(entries: Entry[]): RowList {
  return {
    length: entries.length,
    at: (index) => entries[index],
    indexOfKey: (key) => entries.findIndex((entry) => entry.key === key || entry.holds?.(key)),
  };
}

/** What the user did to a list. */
export class ListState {
  readonly filtering: boolean;
  private readonly terms: string[];
  private readonly toggled: Set<string>;

  constructor(filter: string, toggled: Iterable<string>) {
    this.terms = filter.toLowerCase().split(/\s+/).filter(Boolean);
    this.filtering = this.terms.length > 0;
    this.toggled = new Set(toggled);
  }

  /** Whether each word of the filter is in one of the texts. */
  matches(...texts: (string | undefined)[]): boolean {
    if (!this.filtering) return true;
    const all = texts.join('\n').toLowerCase();
    return this.terms.every((term) => all.includes(term));
  }

  withoutFilter(): ListState {
    return this.filtering ? new ListState('', this.toggled) : this;
  }

  isOpen(key: string, byDefault = false): boolean {
    return this.toggled.has(key) !== byDefault;
  }
}

export function noteEntry(key: string, text: string, depth = 0): Entry {
  return { key, row: () => ({ kind: 'note', key, depth, text: shortLine(text) }) };
}

/** A row of a table, or nothing where the filter leaves it out. */
export function tableEntry(
  state: ListState,
  {
    icon,
    cells,
    target,
    ...entry
  }: Omit<Entry, 'row'> & { icon: string; cells: (string | undefined)[]; target?: string },
  ...hiddenTexts: (string | undefined)[]
): Entry[] {
  if (!state.matches(...cells, ...hiddenTexts)) return [];
  const row = (): Row => ({
    kind: 'cells',
    key: entry.key,
    icon,
    target,
    cells: cells.map((cell) => shortLine(cell ?? '')),
  });
  return [{ ...entry, row }];
}
