// The two exports, from a capture to a file on disk and a report for the user.
import { InputError } from '../../io/errors';
import { realPath, writeFileAtomically } from '../../io/files';
import type { Capture } from '../../model/capture';
import { exportCore } from './export-core';
import { sanitize, type SanitizeOptions } from './sanitize';

export interface ExportReport {
  summary: string;
  details: string[];
}

export async function saveSanitizedDump(
  capture: Capture,
  target: string,
  options: SanitizeOptions,
): Promise<ExportReport> {
  refuseOverwritingInput(options.name, target);
  const { bytes, removed, changedThreads } = await sanitize(capture, options);
  writeFileAtomically(target, bytes);
  const stacks =
    changedThreads.length === 0
      ? 'Its stacks are the same.'
      : `These threads now have another stack: ${changedThreads.join(', ')}.`;
  return { summary: `Wrote ${target}. ${stacks}`, details: removed.map((phrase) => `Removed ${phrase}.`) };
}

export async function saveCore(
  capture: Capture,
  target: string,
  options: Omit<SanitizeOptions, 'keepAnnotations'>,
): Promise<ExportReport> {
  refuseOverwritingInput(options.name, target);
  const symbols = options.openSymbols();
  try {
    const { pieces, program, missing } = await exportCore(capture, options.name, symbols);
    writeFileAtomically(target, pieces);
    const unknown =
      missing.length > 0
        ? [`No local binary was found for these, so gdb will not know them: ${missing.join(', ')}.`]
        : [];
    return {
      summary: `Wrote ${target}.`,
      details: [`Open it in gdb with the executable ${program}.`, ...unknown],
    };
  } finally {
    symbols.close();
  }
}

function refuseOverwritingInput(input: string, target: string): void {
  const existing = realPath(target);
  if (existing && existing === realPath(input))
    throw new InputError(target, 'wrong-kind', 'it is the dump being exported; choose another name');
}
