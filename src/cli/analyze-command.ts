import type { Command } from 'commander';
import type { AnalyzeFlags } from './analyze';
import { crashOption, symbolsOption } from './options';

export function addAnalyzeCommand(program: Command): void {
  program
    .command('analyze')
    .description('print what happened in a crash, with its stack')
    .argument('<file>', 'a dump, core, log, bundle or report folder; - reads standard input')
    .addOption(symbolsOption())
    .option('--all-threads', 'list every thread, not only the one that crashed')
    .addOption(crashOption())
    .option('--variables', "show each frame's arguments and locals")
    .option('--json', 'print JSON, with every thread and module')
    .action(async (file: string, flags: AnalyzeFlags, command: Command) => {
      const { withCrash } = await import('./crash-input');
      const { printAnalysis } = await import('./analyze');
      await withCrash(
        file,
        flags,
        (message) => command.error(message),
        (chosen) => printAnalysis(chosen, flags),
      );
    });
}
