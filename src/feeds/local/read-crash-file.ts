// A dump, log or bundle to crash records.
import { analyze } from '../../analysis/analyze';
import { ownerOf } from '../../analysis/diagnosis/owner';
import { openCrashFile } from '../../analysis/open-crash-file';
import { pathInfo } from '../../io/files';
import { numberHash } from '../../io/hash';
import type { TeamConfig } from '../../model/team-config';
import type { SymbolProvider } from '../../symbols/symbol-provider';
import type { CrashRecord, StackPool } from '../../triage/grouping/crash-record';
import { groupedFrames, stackOf } from '../../triage/signature';
import { platformName } from '../platforms';

/** The annotations under which crash reporters put the id of a user or an installation. */
const USER_ANNOTATION =
  /^(?:guid|user[ _-]?id|(?:client|install|machine|device)[ _-]?id|CrashReporter Key)$/i;

/** Throws an InputError. */
export async function readCrashFile(
  path: string,
  config: TeamConfig,
  symbols: SymbolProvider,
  pool: StackPool,
): Promise<CrashRecord[]> {
  const file = await openCrashFile(path, { config });
  const modified = pathInfo(path)?.modified;
  try {
    const records: CrashRecord[] = [];
    for (const capture of file.captures) {
      const crash = await analyze(capture, { symbols, threads: 'crashing', skipDiagnosis: true });
      const user = crash.annotations.find(({ name }) => USER_ANNOTATION.test(name))?.value;
      const { os, osVersion } = crash.system;
      const stack = pool.add(stackOf(crash));
      const owner = await ownerOf(crash, groupedFrames(crash).slice(stack.signature.topIndex));
      records.push({
        stack: owner ? { ...stack, owner } : stack,
        traits: {
          input: path,
          version: crash.version,
          os: os ? platformName(os) : osVersion,
          product: crash.product,
        },
        row: records.length + 1,
        time: crash.time ?? (modified && Math.round(modified)),
        count: 1,
        user: user ? numberHash(user) : undefined,
      });
    }
    return records;
  } finally {
    file.close();
  }
}
