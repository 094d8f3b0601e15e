// Exits with 0 on success, 1 for unreadable input and 2 for wrong usage.
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { messageOf } from '../io/errors';
import { printableLine } from '../model/printable';
import { addAnalyzeCommand } from './analyze-command';
import { addExportCommands } from './export-commands';
import { addGroupCommand } from './group-command';
import { addReportCommand } from './report-command';
import { addServeCommand } from './serve-command';
import { addUploadSymbolsCommand } from './upload-symbols-command';

const [EXIT_INPUT, EXIT_USAGE] = [1, 2];
const EXAMPLES = `
Examples:
  crashscene analyze crash.dmp --symbols build --variables
  crashscene group dumps/ week-21.csv

The exit status is 0 on success, 1 for input that cannot be read and 2 for wrong usage.`;

export async function run(args: string[]): Promise<void> {
  const program = new Command('crashscene')
    .description('Reads minidumps, core files and crash logs from any OS.')
    .version(version)
    .configureOutput({ outputError: (text) => fail(text.replace(/^error: /, '').trim()) })
    .addHelpText('after', EXAMPLES)
    .exitOverride();
  addAnalyzeCommand(program);
  addExportCommands(program);
  addGroupCommand(program);
  addReportCommand(program);
  addServeCommand(program);
  addUploadSymbolsCommand(program);

  // `crashscene analyze … | head` closes the pipe early, which is no error.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') fail(`cannot write the output: ${error.message}`);
    process.exit(error.code === 'EPIPE' ? 0 : EXIT_INPUT);
  });

  try {
    const [first = ''] = args;
    if (!first.startsWith('-') && /[./\\]/.test(first))
      program.error(`name a command first, as in: crashscene analyze ${first}`);
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
    } else {
      fail(messageOf(error));
      process.exitCode = EXIT_INPUT;
    }
  }
}

function fail(message: string): void {
  process.stderr.write(`crashscene: ${printableLine(message)}\n`);
}
