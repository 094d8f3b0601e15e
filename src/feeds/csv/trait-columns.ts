// The columns that few rows differ in. Rows with the same cells there share one object.
import { detached, type CrashTraits } from '../../triage/grouping/crash-record';
import { parseLinks, shownText } from './cells';
import type { Columns } from './columns';

const LONGEST_TRAIT = 200;

export class TraitColumns {
  private readonly known = new Map<string, CrashTraits>();
  private readonly indexes: number[];

  constructor(
    private readonly input: string,
    private readonly columns: Columns,
  ) {
    const { version, os, product, issue } = columns;
    this.indexes = [version, os, product, issue].filter((index) => index !== undefined);
  }

  of(cells: readonly string[]): CrashTraits {
    let key = '';
    for (const index of this.indexes) key += (index === this.indexes[0] ? '' : '\0') + (cells[index] ?? '');
    let traits = this.known.get(key);
    if (!traits) this.known.set(detached(key), (traits = this.read(cells)));
    return traits;
  }

  private read(cells: readonly string[]): CrashTraits {
    const { version, os, product, issue } = this.columns;
    const trait = (index = -1): string | undefined =>
      detached(shownText(cells[index]).slice(0, LONGEST_TRAIT)) || undefined;
    return {
      input: this.input,
      version: trait(version),
      os: trait(os),
      product: trait(product),
      links: parseLinks(detached(shownText(cells[issue ?? -1]))),
    };
  }
}
