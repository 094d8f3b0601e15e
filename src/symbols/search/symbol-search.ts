// Finds each module's symbol files by id and opens them as one table. The entry point of this folder.
import { messageOf } from '../../io/errors';
import { stampOf } from '../../io/file-stamp';
import { resolvePath } from '../../io/files';
import { DiskIndexCache } from '../../io/index-cache';
import { runPaced } from '../../io/pace';
import type { Environment } from '../../io/proxy';
import type { SystemInfo } from '../../model/crash';
import type { Module } from '../../model/module';
import type { SymbolFormat } from '../symbol-format';
import type { ModuleSymbols, SymbolProvider, SymbolRequest } from '../symbol-provider';
import { Catalog } from './catalog';
import { chooseFiles, FileOpener } from './file-opener';
import { Findings, type FoundFile } from './findings';
import { FORMATS } from './formats';
import { LocalSearch } from './local-search';
import { MergedTable, type TablePart } from './merged-table';
import { moduleKey, wantedFor } from './module-ids';
import { nearbyPlace, parsePlace, placesOfEnvironment, SYSTEM_DEBUG_FOLDERS, type Place } from './places';
import { reportOn } from './report';

export interface DownloadEvent {
  url: string;
  module: string;
  state: 'progress' | 'done' | 'failed';
  received: number;
  total?: number;
}

export interface SymbolSearchOptions {
  /** Folders, files, globs and servers that the user chose, the workspace's folders among them. */
  places: readonly string[];
  /** The folders of the crash files. They may be as large as a home folder, so their search is bounded. */
  nearby?: readonly string[];
  cacheFolder: string;
  cacheBytes?: number;
  /** For `_NT_SYMBOL_PATH`, `DEBUGINFOD_URLS`, the proxy variables and the home folder. */
  environment?: Environment;
  proxy?: string;
  onDownload?: (event: DownloadEvent) => void;
  /** By default `/usr/lib/debug` and the like. */
  systemFolders?: readonly string[];
  formats?: readonly SymbolFormat[];
}

interface Outcome {
  module: Module;
  system: SystemInfo;
  findings: Findings;
  parts: TablePart[];
}

export class SymbolSearch implements SymbolProvider {
  private readonly catalog: Catalog;
  private readonly local: LocalSearch;
  private readonly opener: FileOpener;
  private readonly chosenFiles = new Map<string, string>();
  private readonly loads = new Map<string, Promise<Outcome>>();
  private readonly closing = new AbortController();

  constructor(private readonly options: SymbolSearchOptions) {
    const { formats = FORMATS, environment = {}, systemFolders = SYSTEM_DEBUG_FOLDERS } = options;
    const cache = new DiskIndexCache(options.cacheFolder);
    this.catalog = new Catalog(formats, cache);
    this.local = new LocalSearch(this.catalog, systemFolders);
    this.opener = new FileOpener(formats, cache, this.local);
    this.add(options.places.flatMap((place) => parsePlace(place, environment)));
    this.add((options.nearby ?? []).map(nearbyPlace));
    this.add(placesOfEnvironment(environment));
  }

  async load(module: Module, request: SymbolRequest): Promise<ModuleSymbols> {
    const { findings, parts } = await this.outcomeFor(module, request);
    return {
      table: parts.length > 0 ? new MergedTable(parts) : undefined,
      report: () => reportOn(findings, parts, request.system.cpu),
    };
  }

  /** From the next load on, uses `path` for this build of the module, with a warning if its id differs. */
  useFile(module: Module, path: string): void {
    this.chosenFiles.set(moduleKey(module), resolvePath(path));
    this.loads.clear();
  }

  /** From the next load on, also looks in `place`. */
  addPlace(place: string): void {
    this.add(parsePlace(place, this.options.environment ?? {}));
    this.loads.clear();
  }

  /**
   * The modules for which a new load would now find better files on this machine. Without `changedPaths`
   * it checks the time stamps of the folders and symbol files that it knows.
   */
  async refresh({ changedPaths, signal }: { changedPaths?: string[]; signal?: AbortSignal } = {}): Promise<
    Module[]
  > {
    const improved: Module[] = [];
    await runPaced(this.local.noteChanges(changedPaths), signal);
    for (const [key, load] of [...this.loads]) {
      const old = await load.catch(() => undefined);
      if (!old) continue;
      const used = chooseFiles(old.findings.files);
      if (used.some(({ path, stamp }) => stampOf(path, 'file') !== stamp)) this.loads.delete(key);
      if (old.findings.complete) continue;
      const findings = this.startFindings(old.module, old.system);
      await runPaced(this.local.find(findings), signal);
      const isNew = ({ path, stamp }: FoundFile): boolean =>
        !old.findings.files.some((file) => file.path === path && file.stamp === stamp);
      if (!chooseFiles(findings.files).some(isNew)) continue;
      this.loads.delete(key);
      improved.push(old.module);
    }
    return improved;
  }

  cancelDownloads(): void {}

  close(): void {
    this.closing.abort();
    this.opener.close();
  }

  private add(places: Place[]): void {
    for (const place of places) if (place.kind === 'local') this.local.add(place);
  }

  private async outcomeFor(module: Module, request: SymbolRequest): Promise<Outcome> {
    const key = moduleKey(module);
    const load = this.loads.get(key) ?? this.search(module, request);
    this.loads.set(key, load);
    try {
      return await load;
    } catch (error) {
      this.loads.delete(key);
      throw error;
    }
  }

  private startFindings(module: Module, system: SystemInfo): Findings {
    const findings = new Findings(wantedFor(module, system.os), this.catalog);
    const chosen = this.chosenFiles.get(moduleKey(module));
    if (chosen) findings.force(chosen, system.cpu);
    return findings;
  }

  private async search(module: Module, { system, signal }: SymbolRequest): Promise<Outcome> {
    const findings = this.startFindings(module, system);
    await runPaced(this.local.find(findings), signal);
    const files = chooseFiles(findings.files);
    const parts: TablePart[] = [];
    for (const file of files) {
      try {
        parts.push(await this.opener.open(file, files, () => []));
      } catch (error) {
        findings.refuseDamaged(file.path, `is damaged: ${messageOf(error)}`);
      }
    }
    return { module, system, findings, parts };
  }
}
