import { saveCore, saveSanitizedDump, type ExportReport } from '../../analysis/sharing/export-file';
import { SAFE_ANNOTATIONS, type SanitizeOptions } from '../../analysis/sharing/sanitize';
import type { Capture } from '../../model/capture';
import type { CrashInput, SymbolOptions } from '../crash/crash-api';
import { readInput } from '../crash/engine/read-input';
import { SessionSymbols } from '../crash/engine/session-symbols';
import { serveInWorker } from '../workers/serve-in-worker';

export interface SharingApi {
  /** Gives the crash's annotations, for the user to choose from. */
  open(
    input: CrashInput,
    symbols: SymbolOptions,
    crashIndex: number,
  ): { name: string; value: string; isSafe: boolean }[];
  saveSanitized(target: string, keepAnnotations: string[]): ExportReport;
  saveCore(target: string): ExportReport;
}

let opened: { capture: Capture; options: Omit<SanitizeOptions, 'keepAnnotations'> } | undefined;

function current(): NonNullable<typeof opened> {
  if (!opened) throw new Error('No crash is open.');
  return opened;
}

serveInWorker<SharingApi>({
  async open(input, symbolOptions, crashIndex) {
    const capture = (await readInput(input, symbolOptions.roots)).captures[crashIndex];
    if (!capture?.memory)
      throw new Error('Only a minidump or a core file can be exported; a log holds no memory.');
    const openSymbols: SanitizeOptions['openSymbols'] = () => {
      const symbols = new SessionSymbols(symbolOptions, () => {});
      return {
        load: (module, request) => symbols.load(module, request),
        close: () => symbols.search.close(),
      };
    };
    opened = { capture, options: { name: 'path' in input ? input.path : input.name, openSymbols } };
    return capture.crash.annotations.map(({ name, value }) => ({
      name,
      value,
      isSafe: SAFE_ANNOTATIONS.includes(name),
    }));
  },
  saveSanitized: (target, keepAnnotations) =>
    saveSanitizedDump(current().capture, target, { ...current().options, keepAnnotations }),
  saveCore: (target) => saveCore(current().capture, target, current().options),
});
