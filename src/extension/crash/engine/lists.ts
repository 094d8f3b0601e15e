import type { Inspection, ListQuery, RowWindow } from '../views';
import { byteList, memoryEntries, streamEntries } from './byte-lists';
import { detailEntries } from './detail-list';
import { listOf, ListState, type RowList } from './row-list';
import type { Scene } from './scene';
import { attachmentEntries, crashEntries, moduleEntries } from './table-lists';
import { stackEntries, threadEntries } from './thread-lists';

/** No screen shows more, and the extension host must pass each window on quickly. */
const MOST_ROWS = 1000;

/** Answers the page's queries about one scene, and keeps each tab's latest list for scrolling. */
export class Lists {
  private readonly latest = new Map<string, { query: string; list: RowList }>();

  constructor(private readonly scene: Scene) {}

  rows(query: ListQuery, start: number, end: number): RowWindow {
    const list = this.listFor(query);
    const length = Math.max(0, Math.min(MOST_ROWS, end - start));
    const rows = Array.from({ length }, (_, at) => list.at(start + at)?.row()).filter(
      (row) => row !== undefined,
    );
    return { count: list.length, start, rows };
  }

  locate(query: ListQuery, key: string): { index: number; closedGroup?: string } | undefined {
    const list = this.listFor(query);
    const index = list.indexOfKey(key);
    const row = index < 0 ? undefined : list.at(index)?.row();
    return row && { index, closedGroup: row.key !== key && 'expanded' in row ? row.key : undefined };
  }

  async inspect(query: ListQuery, index: number): Promise<Inspection | undefined> {
    return this.listFor(query).at(index)?.inspect?.();
  }

  private listFor(query: ListQuery): RowList {
    const known = this.latest.get(query.list);
    const text = JSON.stringify(query);
    if (known?.query === text) return known.list;
    const list = buildList(this.scene, query);
    this.latest.set(query.list, { query: text, list });
    return list;
  }
}

function buildList(scene: Scene, { list, filter, toggled, subject }: ListQuery): RowList {
  const state = new ListState(filter, toggled);
  switch (list) {
    case 'stack':
      return listOf(stackEntries(scene, state, subject));
    case 'threads':
      return listOf(threadEntries(scene, state));
    case 'modules':
      return listOf(moduleEntries(scene, state));
    case 'details':
      return listOf(detailEntries(scene.crash, state));
    case 'memory':
      return listOf(memoryEntries(scene, state));
    case 'streams':
      return listOf(streamEntries(scene, state));
    case 'attachments':
      return listOf(attachmentEntries(scene, state));
    case 'crashes':
      return listOf(crashEntries(scene, state));
    case 'bytes':
      return byteList(scene, subject);
  }
}
