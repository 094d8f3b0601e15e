import { sourceOfBytes } from '../../src/io/byte-source';
import { NO_CACHE } from '../../src/io/index-cache';
import { breakpadFormat } from '../../src/symbols/breakpad/format';
import type { SymbolProvider } from '../../src/symbols/symbol-provider';

export const symFile = (records: string, os = 'Linux') =>
  `MODULE ${os} x86_64 0123456789ABCDEF0123456789ABCDEF0 app\n${records.trim().replace(/^ +/gm, '')}\n`;

export function openSym(content: string | Uint8Array) {
  const source = sourceOfBytes('app.sym', Buffer.from(content));
  const context = { cache: NO_CACHE, siblings: [], findRelated: () => [] };
  return breakpadFormat.open(source, breakpadFormat.identify(source)[0], context);
}

/** Gives each named module the symbols that its `.sym` records spell out. */
export function symbolsFromRecords(recordsByModule: Record<string, string>): SymbolProvider {
  return {
    async load({ name }, { system }) {
      const records = recordsByModule[name];
      const os = system.os === 'Windows NT' ? 'windows' : 'Linux';
      return {
        table: records ? await openSym(symFile(records, os)) : undefined,
        report: () => ({
          state: records ? 'loaded' : 'missing',
          files: [],
          searched: [],
          refused: [],
          notes: [],
        }),
      };
    },
  };
}
