// One module from search to open tables: this machine first, then the servers.
import type { CacheFolder } from '../../io/cache-folder';
import { messageOf } from '../../io/errors';
import { runPaced } from '../../io/pace';
import { baseName } from '../../model/paths';
import type { Fetcher } from '../servers/fetcher';
import type { Catalog } from './catalog';
import { chooseFiles, type FileOpener, type OpenedFile } from './file-opener';
import { Findings, type FoundFile } from './findings';
import type { LocalSearch } from './local-search';
import { wantedForBuildId } from './module-ids';

export class ModuleLoader {
  constructor(
    private readonly catalog: Catalog,
    private readonly local: LocalSearch,
    private readonly fetcher: Fetcher,
    private readonly opener: FileOpener,
    private readonly downloads: CacheFolder,
  ) {}

  async findLocally(findings: Findings, signal: AbortSignal): Promise<void> {
    await runPaced(this.local.find(findings), signal);
    await this.fetcher.resolveIndirect(findings, signal);
  }

  /** When a match will not open, the search goes on for another copy. */
  async load(findings: Findings, signal: AbortSignal): Promise<OpenedFile[]> {
    for (;;) {
      await this.findLocally(findings, signal);
      await this.fetcher.download(findings, signal);
      const files = chooseFiles(findings.files);
      const opened: OpenedFile[] = [];
      for (const file of files) {
        try {
          signal.throwIfAborted();
          opened.push(await this.open(file, files, signal));
        } catch (error) {
          signal.throwIfAborted();
          // Another server's copy may take the evicted file's path.
          const shownAs = this.downloads.evict(file.path)
            ? `The downloaded ${baseName(file.path)}`
            : file.path;
          findings.refuseDamaged(file.path, `is damaged: ${messageOf(error)}`, shownAs);
        }
      }
      if (opened.length === files.length) return opened;
    }
  }

  /** A file that refers to another by build id, as after dwz, is opened again once a server has sent that one. */
  private async open(file: FoundFile, all: FoundFile[], signal: AbortSignal): Promise<OpenedFile> {
    const opened = await this.opener.open(file, all);
    let arrived = false;
    for (const { path, buildId } of opened.unmet) {
      if (!buildId) continue;
      const related = new Findings(wantedForBuildId(buildId, path), this.catalog);
      await this.fetcher.download(related, signal);
      arrived ||= related.files.length > 0;
    }
    return arrived ? this.opener.open(file, all) : opened;
  }
}
