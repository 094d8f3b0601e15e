import { setImmediate } from 'node:timers/promises';
import { defaultCacheFolder } from '../../../io/index-cache';
import type { SystemInfo } from '../../../model/crash';
import type { Module } from '../../../model/module';
import { moduleKey } from '../../../symbols/search/module-ids';
import { SymbolSearch, type DownloadEvent } from '../../../symbols/search/symbol-search';
import type { ModuleSymbols, SymbolProvider, SymbolRequest } from '../../../symbols/symbol-provider';
import type { SymbolTable } from '../../../symbols/symbol-table';
import type { CrashEngineApi, SymbolOptions } from '../crash-api';
import type { Progress } from '../views';
import { shortLine, sizeLabel } from './labels';

/** The symbol search of one editor. It reports what it is doing and keeps the tables for naming pointers. */
export class SessionSymbols implements SymbolProvider {
  readonly tables = new Map<bigint | undefined, SymbolTable | undefined>();
  readonly search: SymbolSearch;
  private readonly forced = new Set<string>();

  constructor(
    readonly options: SymbolOptions,
    private readonly report: (progress: Progress) => void,
  ) {
    const { places, nearby, proxy, noProxy } = options;
    const skipProxy = noProxy.join(',');
    this.search = new SymbolSearch({
      places,
      nearby,
      proxy,
      cacheFolder: defaultCacheFolder(),
      environment: { ...process.env, ...(skipProxy && { no_proxy: skipProxy, NO_PROXY: skipProxy }) },
      onDownload: (event) => report(downloadProgress(event)),
    });
  }

  async load(module: Module, request: SymbolRequest): Promise<ModuleSymbols> {
    const key = moduleKey(module);
    const file = this.options.forced[key];
    if (file !== undefined && !this.forced.has(key)) {
      this.forced.add(key);
      this.search.useFile(module, file);
    }
    this.report({ text: `Finding symbols for ${shortLine(module.name)}…` });
    // Lets the page's waiting queries in before what may be a long read.
    await setImmediate();
    const symbols = await this.search.load(module, request);
    this.tables.set(module.base, symbols.table);
    return symbols;
  }
}

export async function checkSymbolFile(
  module: Module,
  system: SystemInfo,
  file: string,
): Promise<ReturnType<CrashEngineApi['checkSymbolFile']>> {
  const search = new SymbolSearch({ places: [], cacheFolder: defaultCacheFolder(), systemFolders: [] });
  try {
    search.useFile(module, file);
    const { forced, notes, refused } = (await search.load(module, { system })).report();
    const damaged = refused.find((each) => each.kind === 'damaged' && each.file === file);
    if (damaged) return { kind: 'damaged', text: `${file} ${damaged.reason}` };
    return forced
      ? { kind: 'other-build', text: notes[0]?.replace(' is used at your request, but', '') ?? '' }
      : undefined;
  } finally {
    search.close();
  }
}

function downloadProgress({ module, url, state, received, total }: DownloadEvent): Progress {
  if (state !== 'progress') return { text: `Finding symbols for ${shortLine(module)}…` };
  const amount = total ? `${sizeLabel(received)} of ${sizeLabel(total)}` : sizeLabel(received);
  const text = `Downloading symbols for ${shortLine(module)} from ${new URL(url).host}`;
  return { text: received > 0 ? `${text}: ${amount}` : `${text}…`, downloading: true };
}
