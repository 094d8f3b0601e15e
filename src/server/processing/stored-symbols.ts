// How a worker gets symbols: it asks the server for each module's files, and searches only those and the
// administrator's places.
import type { Module } from '../../model/module';
import type { OperatingSystem } from '../../model/crash';
import { idKeys, wantedFor } from '../../symbols/search/module-ids';
import { SymbolSearch } from '../../symbols/search/symbol-search';
import type { ModuleSymbols, SymbolProvider, SymbolRequest } from '../../symbols/symbol-provider';
import type { EngineSettings } from './jobs';

/** A search keeps its files open and looks in every place, so it is begun anew after this many modules. */
const MOST_MODULES = 200;

export type SymbolFinder = (keys: string[]) => Promise<string[]>;

export function symbolKeysOf(module: Module, os: OperatingSystem | undefined): string[] {
  const { debugIds, codeId } = wantedFor(module, os);
  return idKeys(debugIds, codeId).map((key) => key.toLowerCase());
}

export class StoredSymbols implements SymbolProvider {
  private search?: SymbolSearch;
  private revision?: number;
  private readonly asked = new Set<string>();
  private readonly folders = new Set<string>();

  constructor(
    private readonly settings: EngineSettings,
    private readonly find: SymbolFinder,
  ) {}

  /** To be called before each crash, with the revision of the latest symbol file. */
  prepare(revision: number): void {
    if (revision === this.revision && this.asked.size < MOST_MODULES) return;
    this.search?.close();
    [this.search, this.revision] = [undefined, revision];
    this.asked.clear();
    this.folders.clear();
  }

  async load(module: Module, request: SymbolRequest): Promise<ModuleSymbols> {
    const { symbolPlaces: places, cacheFolder } = this.settings;
    const { HTTP_PROXY, HTTPS_PROXY, NO_PROXY, http_proxy, https_proxy, no_proxy } = process.env;
    const environment = { HTTP_PROXY, HTTPS_PROXY, NO_PROXY, http_proxy, https_proxy, no_proxy };
    const search = (this.search ??= new SymbolSearch({
      places,
      cacheFolder,
      environment,
      systemFolders: [],
      // On a desktop the paths in a dump are worth a look. Here they are a stranger's.
      confined: true,
    }));
    const keys = symbolKeysOf(module, request.system.os);
    const question = [module.name, ...keys].join();
    if (keys.length > 0 && !this.asked.has(question)) {
      for (const folder of await this.find(keys)) {
        if (!this.folders.has(folder)) search.addPlace(folder);
        this.folders.add(folder);
      }
    }
    this.asked.add(question);
    return search.load(module, request);
  }
}
