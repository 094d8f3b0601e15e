// `.gnu_debuglink`: a stripped file's name and checksum for its debug file.
import { crc32Of } from '../../io/crc32';
import { messageOf } from '../../io/errors';
import { openFile } from '../../io/file-source';
import { joinPath, parentPath } from '../../io/files';
import type { Steps } from '../../io/pace';
import { hex } from '../../model/hex';
import { baseName } from '../../model/paths';
import type { Catalog } from './catalog';
import { versionOf, type Findings, type FoundFile } from './findings';
import { isPlainName } from './local-paths';
import { NO_ID } from './tree-index';

interface Trees {
  named(names: string[]): Steps<string[]>;
  withIds(keys: string[]): Steps<string[]>;
}

export class Debuglinks {
  private readonly checksums = new Map<string, number>();

  constructor(
    private readonly catalog: Catalog,
    private readonly trees: Trees,
    private readonly systemFolders: readonly string[],
  ) {}

  /** The linked file counts if it has the same build id or, where there is none, the right checksum. */
  *follow(findings: Findings, { path, identity }: FoundFile): Steps {
    const { format, codeId, debugFile = '', debugFileCrc } = identity;
    const name = baseName(debugFile);
    if (debugFileCrc === undefined || !isPlainName(name)) return;
    const folder = parentPath(path);
    const folders = [
      folder,
      joinPath(folder, '.debug'),
      ...this.systemFolders.map((root) => joinPath(root, folder)),
    ];
    const namesakes = new Set([
      ...folders.map((each) => joinPath(each, name)),
      ...(yield* this.trees.named([name])),
    ]);
    const renamed = codeId ? [] : yield* this.trees.withIds([NO_ID]);

    for (const candidate of new Set([...namesakes, ...renamed])) {
      const file = findings.isSettled(candidate) ? undefined : this.debugFileAt(candidate);
      if (file?.identity.format !== format) continue;
      if (format === 'elf' && codeId && file.identity.codeId) {
        if (findings.consider(candidate)) return;
        continue;
      }
      try {
        const crc = yield* this.checksumOf(file);
        if (crc === debugFileCrc) return findings.accept(file);
        const sums = `its checksum is ${hex(crc, 8)}, ${baseName(path)} needs ${hex(debugFileCrc, 8)}`;
        if (namesakes.has(candidate))
          findings.refuse(candidate, 'other-build', `is from another build: ${sums}`);
      } catch (error) {
        findings.refuse(candidate, 'unreachable', `cannot be read: ${messageOf(error)}`);
      }
    }
  }

  private debugFileAt(path: string): FoundFile | undefined {
    const { stamp = '', identities } = this.catalog.inspect(path) ?? {};
    const identity = identities?.find(({ contents }) => contents.includes('lines'));
    return identity && { path, stamp, identity };
  }

  private *checksumOf(file: FoundFile): Steps<number> {
    const source = openFile(file.path);
    try {
      const crc = this.checksums.get(versionOf(file)) ?? (yield* crc32Of(source));
      this.checksums.set(versionOf(file), crc);
      return crc;
    } finally {
      source.close();
    }
  }
}
