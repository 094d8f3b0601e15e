// The one way into the cache: a file is unpacked, then checked by id, and only then kept.
import type { CacheFolder } from '../../io/cache-folder';
import { HttpError } from '../../io/http';
import { InputError, messageOf } from '../../io/errors';
import { unpackFile } from '../../io/packed-file';
import type { Origin } from '../../io/seal';
import { safeFileName } from '../../model/paths';
import { NOT_SYMBOLS, type Catalog } from '../search/catalog';
import { isPlainName } from '../search/local-paths';
import { idKeys, mismatch, type Wanted } from '../search/module-ids';
import type { SymbolIdentity } from '../symbol-format';

/** `refusal` continues the name of the file's origin. */
export type Taken = { path: string } | { refusal: string };

export class Intake {
  constructor(
    private readonly folder: CacheFolder,
    private readonly catalog: Catalog,
  ) {}

  /** Rejects when the transfer or the disk fails, which says nothing about the file. */
  async take(
    content: AsyncIterable<Uint8Array>,
    wanted: Wanted,
    signal: AbortSignal,
    origin?: Origin,
  ): Promise<Taken> {
    try {
      return await this.receive(content, signal, (path) =>
        this.catalog.examine(path).packed
          ? this.receive(unpackFile(path, signal), signal, (unpacked) => this.check(unpacked, wanted, origin))
          : this.check(path, wanted, origin),
      );
    } catch (error) {
      if (error instanceof InputError && error.kind === 'over-limit')
        return { refusal: `is refused: ${error.reason}` };
      if (signal.aborted || error instanceof HttpError || error instanceof InputError) throw error;
      return { refusal: `is damaged: ${messageOf(error)}` };
    }
  }

  private receive(
    content: AsyncIterable<Uint8Array>,
    signal: AbortSignal,
    use: (path: string) => Taken | Promise<Taken>,
  ): Promise<Taken> {
    return this.folder.receive(untilAborted(content, signal), use);
  }

  private check(path: string, wanted: Wanted, origin?: Origin): Taken {
    const { identities = [], damage } = this.catalog.examine(path);
    // It was asked for by the module's name, so that is its name.
    const reasons = identities.map((identity) => mismatch(wanted, identity, wanted.name));
    const identity = identities[reasons.indexOf(undefined)];
    const [key] = idKeys(wanted.debugIds, wanted.codeId);
    if (!identity || !key) return { refusal: reasons[0] ?? damage ?? NOT_SYMBOLS };
    return { path: this.folder.admit(path, key, safeFileName(nameFor(identity, wanted)), origin) };
  }
}

async function* untilAborted(
  content: AsyncIterable<Uint8Array>,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of content) {
    signal.throwIfAborted();
    yield chunk;
  }
}

/** A module's files share one folder, so each kind gets its own ending. */
function nameFor({ format, contents }: SymbolIdentity, { name }: Wanted): string {
  const base = isPlainName(name) ? name : 'module';
  if (format === 'breakpad') return `${base}.sym`;
  if (format === 'pdb') return `${base.replace(/\.(?:exe|dll)$/i, '')}.pdb`;
  return contents.includes('lines') ? `${base}.debug` : base;
}
