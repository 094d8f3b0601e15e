import type { Command } from 'commander';
import type { ExportReport } from '../analysis/sharing/export-file';
import { printableLine } from '../model/printable';
import type { ChosenCrash, CrashFlags } from './crash-input';
import { crashOption, symbolsOption } from './options';

interface ExportFlags extends CrashFlags {
  output: string;
  keepAnnotation?: string[];
}

type Save = (chosen: ChosenCrash, file: string, flags: ExportFlags) => Promise<ExportReport>;

export function addExportCommands(program: Command): void {
  addExport(program, 'sanitize', async ({ capture, openSymbols }, name, { output, keepAnnotation = [] }) => {
    const { SAFE_ANNOTATIONS } = await import('../analysis/sharing/sanitize');
    const { saveSanitizedDump } = await import('../analysis/sharing/export-file');
    return saveSanitizedDump(capture, output, {
      name,
      openSymbols,
      keepAnnotations: [...SAFE_ANNOTATIONS, ...keepAnnotation],
    });
  })
    .description('write a minidump with the same stacks and no private data')
    .option(
      '--keep-annotation <name>',
      'keep this annotation too; may be repeated',
      (name, names: string[] = []) => [...names, name],
    );

  addExport(program, 'export-core', async ({ capture, openSymbols }, name, { output }) => {
    const { saveCore } = await import('../analysis/sharing/export-file');
    return saveCore(capture, output, { name, openSymbols });
  }).description('turn a Linux minidump into a core file for gdb');
}

function addExport(program: Command, name: string, save: Save): Command {
  return program
    .command(name)
    .argument('<file>', 'a dump, or a bundle that holds one')
    .requiredOption('-o, --output <file>', 'the file to write')
    .addOption(symbolsOption())
    .addOption(crashOption())
    .action(async (file: string, flags: ExportFlags, command: Command) => {
      const { withCrash } = await import('./crash-input');
      await withCrash(
        file,
        flags,
        (message) => command.error(message),
        async (chosen) => {
          const { summary, details } = await save(chosen, file, flags);
          process.stdout.write(`${[summary, ...details].map(printableLine).join('\n')}\n`);
        },
      );
    });
}
