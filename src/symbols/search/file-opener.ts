// Opens the best of a module's matching files, and the files that those refer to.
import type { ByteSource } from '../../io/byte-source';
import type { CacheFolder } from '../../io/cache-folder';
import { openFile, type FileSource } from '../../io/file-source';
import { stampOf } from '../../io/file-stamp';
import { joinPath, parentPath, realPath } from '../../io/files';
import type { IndexCache } from '../../io/index-cache';
import { runAtOnce } from '../../io/pace';
import { baseName } from '../../model/paths';
import { FOLDER_LAYOUTS, storePaths } from '../servers/layouts';
import type { SymbolIdentity } from '../symbol-format';
import { versionOf, type FileVersion, type FoundFile } from './findings';
import { FORMATS } from './formats';
import { isPlainName } from './local-paths';
import type { LocalSearch } from './local-search';
import type { TablePart } from './merged-table';
import { wantedForBuildId } from './module-ids';

interface Reference {
  path: string;
  buildId?: string;
}

interface UnmetReference extends Reference {
  /** The versions of the files that were offered for it. */
  tried: Set<string>;
}

export interface OpenedFile {
  file: FoundFile;
  part: TablePart;
  /** The files that it has asked for in vain so far. */
  unmet: readonly Reference[];
  hasNewRelated(): boolean;
}

/** The files worth opening, richest first: the best for names, the best image, and a `.sym` for what they lack. */
export function chooseFiles(files: readonly FoundFile[]): FoundFile[] {
  const ranked = files.toSorted((a, b) => richness(b.identity) - richness(a.identity));
  const native = ranked.filter(({ identity }) => identity.format !== 'breakpad');
  const chosen = new Set([
    native[0],
    native.find(({ identity }) => identity.contents.includes('code')),
    ranked.find(({ identity }) => identity.format === 'breakpad'),
  ]);
  return ranked.filter((file) => chosen.has(file));
}

function richness({ format, contents }: SymbolIdentity): number {
  const isDebugFile = !contents.includes('code');
  const traits = contents.includes('lines')
    ? [true, format !== 'breakpad', !isDebugFile, contents.includes('unwind')]
    : // Without lines, a PDB's publics or a `.sym` still name more than an image's exports do.
      [false, contents.includes('names'), isDebugFile, contents.includes('unwind')];
  return traits.reduce((sum, trait) => sum * 2 + Number(trait), 0);
}

export class FileOpener {
  private readonly sources = new Map<string, FileSource>();

  constructor(
    private readonly cache: IndexCache,
    private readonly local: LocalSearch,
    private readonly downloads: CacheFolder,
  ) {}

  async open(file: FoundFile, all: FoundFile[]): Promise<OpenedFile> {
    const { path, identity } = file;
    const format = FORMATS.find(({ name }) => name === identity.format);
    if (!format) throw new Error(`there is no reader for ${identity.format}`);
    const unmet: UnmetReference[] = [];
    const table = await format.open(this.sourceOf(file), identity, {
      cache: this.cache,
      siblings: all
        .filter((other) => other !== file)
        .map((other) => ({ source: this.sourceOf(other), identity: other.identity })),
      findRelated: (reference) => this.related(reference, all, unmet),
    });
    const hasNewRelated = (): boolean =>
      unmet.some((reference) =>
        [...this.candidates(reference, all)].some((each) => !reference.tried.has(versionOf(each))),
      );
    return { file, part: { name: path, contents: identity.contents, table }, unmet, hasNewRelated };
  }

  close(): void {
    for (const source of this.sources.values()) source.close();
  }

  private sourceOf(file: FileVersion): ByteSource {
    const source = this.sources.get(versionOf(file)) ?? openFile(file.path);
    this.sources.set(versionOf(file), source);
    return source;
  }

  /** A format stops at the candidate that suits it, so reaching the end means that none did. */
  private *related(
    reference: Reference,
    beside: FoundFile[],
    unmet: UnmetReference[],
  ): Generator<ByteSource> {
    const tried = new Set<string>();
    for (const candidate of this.candidates(reference, beside)) {
      if (tried.has(versionOf(candidate))) continue;
      tried.add(versionOf(candidate));
      try {
        yield this.sourceOf(candidate);
      } catch {
        // The next candidate may be readable, and the format reports it if none is.
      }
    }
    unmet.push({ ...reference, tried });
  }

  private *candidates(reference: Reference, beside: FoundFile[]): Generator<FileVersion> {
    for (const path of this.relatedPaths(reference, beside)) {
      const stamp = stampOf(path, 'file');
      if (stamp !== undefined) yield { path, stamp };
    }
  }

  private *relatedPaths({ path, buildId }: Reference, beside: FoundFile[]): Generator<string> {
    const name = baseName(path);
    // A relative path counts from the real file, and `.build-id` holds links.
    const folders = [
      ...new Set(beside.flatMap((file) => [file.path, realPath(file.path) ?? file.path]).map(parentPath)),
    ];
    yield* this.local.reachable([path, ...folders.map((folder) => joinPath(folder, path))]);
    if (isPlainName(name)) yield* folders.map((folder) => joinPath(folder, name));
    const { codeId } = wantedForBuildId(buildId ?? '', path);
    if (codeId) {
      yield* this.downloads.filesOf(codeId);
      for (const { segments } of storePaths(wantedForBuildId(codeId, path), FOLDER_LAYOUTS)) {
        yield* this.local.folders.map((folder) => joinPath(folder, ...segments));
      }
    }
    yield* runAtOnce(this.local.named([name])).filter((found) => baseName(found) === name);
    if (codeId) yield* runAtOnce(this.local.withIds([codeId]));
  }
}
