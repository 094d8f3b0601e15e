import { setImmediate } from 'node:timers/promises';
import { defaultCacheFolder } from '../../../io/index-cache';
import type { SystemInfo } from '../../../model/crash';
import type { Module, SymbolReport } from '../../../model/module';
import { moduleKey } from '../../../symbols/search/module-ids';
import { SymbolSearch, type DownloadEvent } from '../../../symbols/search/symbol-search';
import type { ModuleSymbols, SymbolProvider, SymbolRequest } from '../../../symbols/symbol-provider';
import type { SymbolTable } from '../../../symbols/symbol-table';
import { logFromWorker } from '../../workers/serve-in-worker';
import type { CrashEngineApi, SymbolOptions } from '../crash-api';
import type { Progress } from '../views';
import { shortLine, sizeLabel } from './labels';
import { symbolLabel } from './symbol-status';

const PATIENCE_MILLISECONDS = 250;

/** The symbol search of one editor. It reports what it is doing and keeps the tables for naming pointers. */
export class SessionSymbols implements SymbolProvider {
  readonly tables = new Map<bigint | undefined, SymbolTable | undefined>();
  readonly search: SymbolSearch;
  private readonly forced = new Set<string>();

  constructor(
    readonly options: SymbolOptions,
    private readonly report: (progress: Progress) => void,
    /** Hears that a module's symbols are slow to come. */
    private readonly onSlow = (): void => {},
  ) {
    const { places, nearby, network } = options;
    this.search = new SymbolSearch({
      places,
      nearby,
      ...network,
      cacheFolder: defaultCacheFolder(),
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
    const start = performance.now();
    const patience = setTimeout(this.onSlow, PATIENCE_MILLISECONDS);
    const symbols = await this.search.load(module, request).finally(() => clearTimeout(patience));
    if (!this.tables.has(module.base)) logSearch(module, symbols.report(), performance.now() - start);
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
    const { state, forced, notes, refused } = (await search.load(module, { system })).report();
    const damaged = refused.find((each) => each.kind === 'damaged' && each.file === file);
    if (damaged) return { kind: 'unusable', text: `${file} ${damaged.reason}` };
    if (state === 'missing') {
      const reasons = refused.slice(0, 3).map((each) => ` ${each.file} ${each.reason}.`);
      return { kind: 'unusable', text: `${file} holds no symbols for ${module.name}.${reasons.join('')}` };
    }
    return forced
      ? { kind: 'other-build', text: notes[0]?.replace(' is used at your request, but', '') ?? '' }
      : undefined;
  } finally {
    search.close();
  }
}

function logSearch({ name }: Module, report: SymbolReport, milliseconds: number): void {
  const { files, refused, notes, searched } = report;
  const from = files.length > 0 ? ` (${files.join(', ')})` : '';
  const outcome = `${symbolLabel(report).toLowerCase()}${from}`;
  logFromWorker('info', `Symbols for ${name}: ${outcome}, in ${Math.round(milliseconds)} ms`);
  for (const { file, reason } of refused) logFromWorker('warn', `${file} ${reason}`);
  for (const note of notes) logFromWorker('info', note);
  if (searched.length > 0) logFromWorker('debug', `Looked for ${name} in ${searched.join(', ')}`);
}

function downloadProgress({ module, url, state, received, total }: DownloadEvent): Progress {
  if (state !== 'progress') return { text: `Finding symbols for ${shortLine(module)}…` };
  const amount = total ? `${sizeLabel(received)} of ${sizeLabel(total)}` : sizeLabel(received);
  const text = `Downloading symbols for ${shortLine(module)} from ${new URL(url).host}`;
  return { text: received > 0 ? `${text}: ${amount}` : `${text}…`, downloading: true };
}
