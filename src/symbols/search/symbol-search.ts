// Finds each module's symbol files by id and opens them as one table. The entry point of this folder.
import { CacheFolder } from '../../io/cache-folder';
import { DelayedWrites } from '../../io/delayed-writes';
import { stampOf } from '../../io/file-stamp';
import { pathInfo, resolvePath } from '../../io/files';
import { DiskIndexCache } from '../../io/index-cache';
import { runPaced, unlessAborted } from '../../io/pace';
import type { Environment } from '../../io/proxy';
import type { SystemInfo } from '../../model/crash';
import type { Module } from '../../model/module';
import { Fetcher, type DownloadEvent } from '../servers/fetcher';
import { Intake } from '../servers/intake';
import type { SymbolIdentity } from '../symbol-format';
import type { ModuleSymbols, SymbolProvider, SymbolRequest } from '../symbol-provider';
import { Catalog } from './catalog';
import { chooseFiles, FileOpener, type OpenedFile } from './file-opener';
import { Findings, versionOf, type FoundFile } from './findings';
import { LocalSearch } from './local-search';
import { imageInMemory } from './memory-image';
import { MergedTable } from './merged-table';
import { moduleKey, wantedFor, withIdentity } from './module-ids';
import { ModuleLoader } from './module-loader';
import { nearbyPlace, parsePlace, placesOfEnvironment, systemDebugFolders, type Place } from './places';
import { reportOn } from './report';

export type { DownloadEvent };

const DEFAULT_CACHE_BYTES = 10 * 1024 ** 3;

export interface SymbolSearchOptions {
  /** Folders, files, globs and servers that the user chose, the workspace's folders among them. */
  places: readonly string[];
  /** The folders of the crash files. They may be as large as a home folder, so their search is bounded. */
  nearby?: readonly string[];
  cacheFolder: string;
  /** The bound on downloads and indexes together. */
  cacheBytes?: number;
  /** For `_NT_SYMBOL_PATH`, `DEBUGINFOD_URLS`, the proxy variables and the home folder. */
  environment?: Environment;
  proxy?: string;
  onDownload?: (event: DownloadEvent) => void;
  /** By default `/usr/lib/debug` and the like. */
  systemFolders?: readonly string[];
  /** For files from strangers: never look at a path just because a dump or a symbol file names it. */
  confined?: boolean;
}

interface Subject {
  module: Module;
  system: SystemInfo;
  /** What the image's own headers say, where the dump holds them. */
  inMemory?: SymbolIdentity;
}

/** What the search for one build of a module came to. Crashes of that build share it. */
interface Outcome {
  subject: Subject;
  findings: Findings;
  opened: OpenedFile[];
  /** The next load must search again. */
  outdated?: boolean;
}

export class SymbolSearch implements SymbolProvider {
  private readonly downloads: CacheFolder;
  private readonly catalog: Catalog;
  private readonly local: LocalSearch;
  private readonly fetcher: Fetcher;
  private readonly indexes: DelayedWrites;
  private readonly opener: FileOpener;
  private readonly loader: ModuleLoader;
  private readonly chosenFiles = new Map<string, Set<string>>();
  private readonly outcomes = new Map<string, Outcome>();
  private readonly running = new Map<string, Promise<Outcome>>();
  /** Counts the user's choices, so that a search that began before one is not kept. */
  private choices = 0;
  private readonly closing = new AbortController();

  constructor(private readonly options: SymbolSearchOptions) {
    const {
      cacheFolder,
      environment,
      proxy,
      onDownload,
      systemFolders = systemDebugFolders(environment),
    } = options;
    const cache = new DiskIndexCache(cacheFolder);
    this.downloads = new CacheFolder(resolvePath(cacheFolder), options.cacheBytes ?? DEFAULT_CACHE_BYTES);
    this.catalog = new Catalog(cache);
    this.local = new LocalSearch(this.catalog, this.downloads, systemFolders, options.confined ?? false);
    const intake = new Intake(this.downloads, this.catalog);
    const chosenFolders = (): string[] => this.local.folders;
    this.fetcher = new Fetcher({ intake, cache, chosenFolders, environment, proxy, onDownload });
    this.indexes = new DelayedWrites(cache);
    this.opener = new FileOpener(this.indexes, this.local, this.downloads);
    this.loader = new ModuleLoader(this.catalog, this.local, this.fetcher, this.opener, this.downloads);
    this.add(options.places.flatMap((place) => parsePlace(place, environment)));
    this.add((options.nearby ?? []).map(nearbyPlace));
    this.add(placesOfEnvironment(environment ?? {}));
  }

  async load(module: Module, { system, memory, signal }: SymbolRequest): Promise<ModuleSymbols> {
    const image = memory && imageInMemory(module, memory);
    const subject = { module, system, inMemory: image?.identity };
    const { findings, opened } = await this.outcomeFor(subject, this.untilClosed(signal));
    const parts = opened.map(({ part }) => part);
    if (image) parts.push(image.part);
    return {
      table: parts.length > 0 ? new MergedTable(parts) : undefined,
      report: () =>
        reportOn(
          findings,
          parts.filter(({ idle }) => !idle),
          system.cpu,
        ),
    };
  }

  /** From the next load on, uses `path` for this build of the module, with a warning if its id differs. */
  useFile(module: Module, path: string): void {
    // A file dialog on macOS gives a dSYM bundle as if it were a file.
    if (pathInfo(path)?.kind === 'folder') return this.addPlace(path);
    const key = moduleKey(module);
    this.chosenFiles.set(key, new Set([resolvePath(path), ...(this.chosenFiles.get(key) ?? [])]));
    this.outcomes.delete(key);
    this.choices++;
  }

  /** From the next load on, also looks in `place`. */
  addPlace(place: string): void {
    this.add(parsePlace(place, this.options.environment));
    this.fetcher.allowDownloads();
    for (const outcome of this.outcomes.values()) outcome.outdated ||= !isSatisfied(outcome);
    this.choices++;
  }

  /**
   * The modules for which a new load would now find better files on this machine.
   * It checks the time stamps of the folders and symbol files that it knows.
   */
  async refresh(request: { signal?: AbortSignal } = {}): Promise<Module[]> {
    const signal = this.untilClosed(request.signal);
    await runPaced(this.local.noteChanges(), signal);
    const improved: Outcome[] = [];
    for (const outcome of [...this.outcomes.values()]) {
      if (!outcome.outdated && !isSatisfied(outcome) && (await this.couldImprove(outcome, signal)))
        improved.push(outcome);
    }
    for (const outcome of improved) outcome.outdated = true;
    return improved.map(({ subject }) => subject.module);
  }

  /** Running and later loads go on without servers, until a place is added. */
  cancelDownloads(): void {
    this.fetcher.cancelDownloads();
  }

  close(): void {
    this.closing.abort();
    this.opener.close();
    this.indexes.flush();
    this.downloads.trimIfDue();
  }

  private add(places: Place[]): void {
    for (const place of places) {
      if (place.kind === 'local') this.local.add(place);
      else this.fetcher.addServer(place.url, place.layouts);
    }
  }

  private untilClosed(signal: AbortSignal | undefined): AbortSignal {
    return signal ? AbortSignal.any([signal, this.closing.signal]) : this.closing.signal;
  }

  private async outcomeFor(subject: Subject, signal: AbortSignal): Promise<Outcome> {
    const key = moduleKey(subject.module);
    // Another caller's search may be cancelled, and then this one starts its own.
    while (this.running.has(key)) await unlessAborted(Promise.allSettled([this.running.get(key)]), signal);
    signal.throwIfAborted();
    const known = this.outcomes.get(key);
    if (known && !known.outdated && known.opened.every(({ file }) => isUnchanged(file))) return known;
    const search = this.search(subject, signal).finally(() => this.running.delete(key));
    this.running.set(key, search);
    return search;
  }

  private async search(subject: Subject, signal: AbortSignal): Promise<Outcome> {
    const { choices } = this;
    const findings = this.startFindings(subject);
    const opened = await this.loader.load(findings, signal);
    const outcome = { subject, findings, opened, outdated: choices !== this.choices };
    this.outcomes.set(moduleKey(subject.module), outcome);
    return outcome;
  }

  private startFindings({ module, system, inMemory }: Subject): Findings {
    const wanted = wantedFor(module, system.os);
    const findings = new Findings(
      inMemory && !module.debugId ? withIdentity(wanted, inMemory) : wanted,
      this.catalog,
    );
    for (const path of this.chosenFiles.get(moduleKey(module)) ?? []) findings.force(path, system.cpu);
    return findings;
  }

  private async couldImprove(
    { subject, findings: old, opened }: Outcome,
    signal: AbortSignal,
  ): Promise<boolean> {
    const findings = this.startFindings(subject);
    await this.loader.findLocally(findings, signal);
    const fresh = findings.files.filter((file) => !old.everAccepted.has(versionOf(file)));
    const kept = opened.filter(({ file, part }) => isUnchanged(file) && !part.damage).map(({ file }) => file);
    if (chooseFiles([...kept, ...fresh]).some((file) => fresh.includes(file))) return true;
    return opened.some((each) => each.hasNewRelated());
  }
}

function isUnchanged({ path, stamp }: FoundFile): boolean {
  return stampOf(path, 'file') === stamp;
}

function isSatisfied({ findings, opened }: Outcome): boolean {
  return (
    findings.complete &&
    opened.every(({ file, part, unmet }) => isUnchanged(file) && !part.damage && unmet.length === 0)
  );
}
