import type { Line } from './lines';
import type { Unprefixed } from './prefixes';

export interface WindowLine extends Line {
  /** Part of a crash that has been read. */
  taken?: boolean;
  /** Kept once a format has looked at the line. */
  unprefixed?: Unprefixed;
}

/** How far back a format may look from the line where it starts. */
export const LOOK_BEHIND = 200;

/** The lines around the scan's position: fetched when asked for, and dropped once far behind. */
export class LineWindow {
  private lines: WindowLine[] = [];
  private firstIndex = 0;
  private readonly source: Iterator<Line>;

  constructor(lines: Iterable<Line>) {
    this.source = lines[Symbol.iterator]();
  }

  at(index: number): WindowLine | undefined {
    while (index >= this.firstIndex + this.lines.length) {
      const next = this.source.next();
      if (next.done) return undefined;
      this.lines.push(next.value);
    }
    return this.lines[index - this.firstIndex];
  }

  moveTo(index: number): void {
    const stale = index - LOOK_BEHIND - this.firstIndex;
    if (stale < LOOK_BEHIND || stale < this.lines.length / 2) return;
    this.lines = this.lines.slice(stale);
    this.firstIndex += stale;
  }
}
