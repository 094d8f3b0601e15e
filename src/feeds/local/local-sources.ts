// Loads CSV exports and crash files, and on later loads only those that changed.
import { InputError, messageOf } from '../../io/errors';
import { openFile } from '../../io/file-source';
import { stampOf } from '../../io/file-stamp';
import { pathInfo, realPath } from '../../io/files';
import { runPaced } from '../../io/pace';
import { baseName } from '../../model/paths';
import type { TeamConfig } from '../../model/team-config';
import type { SymbolProvider } from '../../symbols/symbol-provider';
import { StackPool, type CrashRecord, type CrashTraits } from '../../triage/grouping/crash-record';
import { recordsOf } from '../../triage/grouping/tally';
import type { Signer } from '../../triage/signature';
import { isOlderThan } from '../../triage/versions';
import { AmbiguousCsvError, type CsvChoices } from '../csv/choices';
import { isTable } from '../csv/is-table';
import { withoutOverlap } from '../csv/overlap';
import { readCsv, readCsvRowText, type CsvContent } from '../csv/read-csv';
import type { FeedProblem, SkippedCrash } from '../feed';
import { crashFilesIn } from './crash-files';

export interface SourceOptions {
  /** Files and folders. */
  paths: readonly string[];
  config: TeamConfig;
  /** Called for the first file that is not a table. */
  symbols(): Promise<SymbolProvider>;
  choicesFor(file: string): CsvChoices;
  onProgress?(done: number, total: number): void;
}

export interface LoadedCrashes {
  records: CrashRecord[];
  skipped: SkippedCrash[];
  notes: string[];
  problems: FeedProblem[];
}

type FileContent = { stamp?: string } & (
  { table: CsvContent } | { records: CrashRecord[] } | { error: unknown }
);

export class LocalSources {
  private contents = new Map<string, FileContent>();
  private readonly pool: StackPool;
  private symbols?: Promise<SymbolProvider>;

  constructor(
    private readonly options: SourceOptions,
    signer: Signer,
  ) {
    this.pool = new StackPool(signer);
  }

  async load(): Promise<LoadedCrashes> {
    const files = this.listFiles();
    const contents = new Map<string, FileContent>();
    for (const file of files) {
      const stamp = stampOf(file, 'file');
      const known = this.contents.get(file);
      if (stamp && known?.stamp === stamp) contents.set(file, known);
      else {
        this.options.onProgress?.(contents.size, files.length);
        contents.set(file, { stamp, ...(await this.read(file).catch((error: unknown) => ({ error }))) });
      }
    }
    this.contents = contents;
    return this.combine();
  }

  /** "week-21.csv, row 17" */
  originOf(file: string, row: number): string {
    const content = this.contents.get(file);
    if (content && 'table' in content) return `${baseName(file)}, row ${row}`;
    return (
      baseName(file) + (content && 'records' in content && content.records.length > 1 ? `, crash ${row}` : '')
    );
  }

  /** The text of a table's row; undefined for a crash that has a file of its own. */
  async rowText(file: string, row: number): Promise<string | undefined> {
    const content = this.contents.get(file);
    if (!content || content.stamp !== stampOf(file, 'file')) {
      throw new InputError(file, 'unreadable', 'it has changed since it was loaded; refresh the buckets');
    }
    if (!('table' in content)) return undefined;
    const source = openFile(file);
    return runPaced(readCsvRowText(source, this.options.choicesFor(file), row)).finally(() => source.close());
  }

  /** A file that is reached twice, as itself and through its folder, is read once. */
  private listFiles(): string[] {
    const files = new Map<string, string>();
    for (const path of this.options.paths) {
      for (const file of pathInfo(path)?.kind === 'folder' ? crashFilesIn(path) : [path]) {
        const real = realPath(file) ?? file;
        if (!files.has(real)) files.set(real, file);
      }
    }
    return [...files.values()];
  }

  private async read(file: string): Promise<FileContent> {
    if (isTable(file)) {
      const source = openFile(file);
      const steps = readCsv(source, this.options.choicesFor(file), this.pool);
      return { table: await runPaced(steps).finally(() => source.close()) };
    }
    const { readCrashFile } = await import('./read-crash-file');
    const symbols = await (this.symbols ??= this.options.symbols());
    // Reading never waits, so without this pause no other request would be served until the last file.
    await new Promise(setImmediate);
    return { records: await readCrashFile(file, this.options.config, symbols, this.pool) };
  }

  private combine(): LoadedCrashes {
    const loaded: LoadedCrashes = { records: [], skipped: [], notes: [], problems: [] };
    const tables = [...this.contents.values()].flatMap((content) =>
      'table' in content ? [content.table] : [],
    );
    const unique = withoutOverlap(tables);
    const tooOld = versionCheck(this.options.config.minimumVersion);
    const kept: { records: CrashRecord[] }[] = [];
    for (const [input, content] of this.contents) {
      if ('error' in content) {
        this.noteFailure(input, content.error, loaded);
        continue;
      }
      const skipped = 'table' in content ? [...content.table.skipped] : [];
      let records = 'table' in content ? (unique.get(content.table) ?? []) : content.records;
      if (records.some(({ traits }) => tooOld(traits))) {
        records = records.filter(({ traits, row }) => {
          const reason = tooOld(traits);
          if (reason) skipped.push({ input, row, reason });
          return !reason;
        });
      }
      kept.push({ records });
      for (const crash of skipped.sort((a, b) => (a.row ?? 0) - (b.row ?? 0))) loaded.skipped.push(crash);
    }
    loaded.records = recordsOf(kept);
    const repeated = tables.reduce(
      (sum, table) => sum + table.records.length - (unique.get(table)?.length ?? 0),
      0,
    );
    loaded.notes = tables.flatMap((table) => table.notes);
    if (repeated > 0) loaded.notes.push(`Rows that are in more than one file, and count once: ${repeated}.`);
    return loaded;
  }

  /** A folder may hold anything, but a file that the user named must be readable. */
  private noteFailure(path: string, error: unknown, loaded: LoadedCrashes): void {
    const reason = error instanceof InputError ? error.reason : messageOf(error);
    const question = error instanceof AmbiguousCsvError ? error.question : undefined;
    if (question || this.options.paths.includes(path)) {
      loaded.problems.push({ kind: 'source', path, message: `${path}: ${reason}`, question });
    } else loaded.skipped.push({ input: path, reason });
  }
}

function versionCheck(minimum: string | undefined): (traits: CrashTraits) => string | undefined {
  const reasons = new Map<string, string | undefined>();
  return ({ version }) => {
    if (minimum === undefined || version === undefined) return undefined;
    if (!reasons.has(version)) {
      reasons.set(
        version,
        isOlderThan(version, minimum) ? `version ${version} is older than ${minimum}` : undefined,
      );
    }
    return reasons.get(version);
  };
}
