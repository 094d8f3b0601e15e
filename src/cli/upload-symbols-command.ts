import { Option, type Command } from 'commander';

export function addUploadSymbolsCommand(program: Command): void {
  program
    .command('upload-symbols')
    .description("send a build's symbols to the team server, with the token in CRASHSCENE_TOKEN")
    .argument('<paths...>', 'folders or files: executables, libraries, PDBs, dSYMs, debug and .sym files')
    .addOption(
      new Option('--server <url>', 'the address of the server')
        .env('CRASHSCENE_SERVER')
        .default('http://127.0.0.1:8740'),
    )
    .action(async (paths: string[], { server }: { server: string }, command: Command) => {
      const token = process.env.CRASHSCENE_TOKEN?.trim();
      if (!token) command.error('set CRASHSCENE_TOKEN to a token that may write');
      if (!/^https?:\/\//i.test(server))
        command.error('the address of the server must begin with http:// or https://');
      const { uploadSymbols } = await import('./upload-symbols');
      await uploadSymbols(paths, { server: server.replace(/(?<!\/)\/+$/, ''), token });
    });
}
