import { InvalidArgumentError, type Command } from 'commander';
import { createRequire } from 'node:module';
import type { ServeOptions, ServerBundle } from '../model/serve-options';

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description("run the team server, which collects crashes and serves the team's buckets and symbols")
    .option('--port <number>', 'the port; 0 takes any that is free', port, 8740)
    .option('--host <address>', 'the address to listen on; 0.0.0.0 lets other machines in', '127.0.0.1')
    .option('--data <folder>', 'where reports are kept', 'crashscene-data')
    .option('--database <url>', 'a PostgreSQL database to use in place of SQLite', postgresUrl)
    .option('--config <file>', 'the settings (default: server.json in the data folder)')
    .action(async (options: ServeOptions) => {
      // The server is a bundle of its own, so that no other command has to load it.
      await (createRequire(__filename)('./server.js') as ServerBundle).serve(options);
    });
}

function port(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError('It must be a number from 0 to 65535.');
  return Number(text);
}

function postgresUrl(text: string): string {
  if (!/^postgres(?:ql)?:\/\//.test(text)) throw new InvalidArgumentError('It must begin with postgres://.');
  return text;
}
