// The state of one request to open a file: what it has unpacked, and what must be closed with it.
import type { ByteSource } from '../../io/byte-source';
import { InputError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import type { OpenedSource } from '../../io/spool';
import type { UnpackOptions } from '../../io/unpack';
import { UnpackBudget } from '../../io/unpack-budget';
import type { Capture } from '../../model/capture';
import type { TeamConfig } from '../../model/team-config';

export interface OpenOptions {
  config?: TeamConfig;
  signal?: AbortSignal;
  /** The most bytes to decompress, for all of a bundle's files together. */
  unpackedBytes?: number;
}

export interface FoundCrash extends Capture {
  /** The crash's file within the archive or folder that was opened. */
  entry?: string;
  /** For a report of a Crashpad database: "Uploaded", "Waiting for upload". */
  uploadState?: string;
}

type Reader = (source: ByteSource, opening: Opening) => Promise<FoundCrash[]>;
type Opener = (options: UnpackOptions) => Promise<OpenedSource>;

export class Opening {
  private readonly held: OpenedSource[] = [];
  private readonly budget: UnpackBudget;
  private layers = 0;

  constructor(
    readonly options: OpenOptions,
    private readonly readAnyFormat: Reader,
  ) {
    this.budget = new UnpackBudget(options.unpackedBytes);
  }

  /** Reads the crashes in something that lies inside the file being read. Rejects with an InputError. */
  async readInner(open: Opener): Promise<FoundCrash[]> {
    const { signal } = this.options;
    signal?.throwIfAborted();
    const firstHeld = this.held.length;
    const source = await open({
      signal,
      budget: this.budget,
    });
    this.held.push(source);
    if (this.layers++ === 0) this.budget.allowFor(source.size);
    try {
      if (this.layers > LIMITS.archiveLayers) {
        const reason = `its archives are nested too deeply, past the limit of ${LIMITS.archiveLayers} layers`;
        throw new InputError(source.name, 'over-limit', reason);
      }
      const found = await this.readAnyFormat(source, this);
      if (source.damage) for (const { crash } of found) crash.warnings.unshift(source.damage);
      return found;
    } catch (error) {
      this.close(firstHeld);
      throw error;
    } finally {
      this.layers--;
    }
  }

  close(from = 0): void {
    for (const source of this.held.splice(from)) source.close();
  }
}
