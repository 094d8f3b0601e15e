import type { Command } from 'commander';
import type { GroupFlags } from './group';
import { withGroupingOptions } from './group-options';

export function addGroupCommand(program: Command): void {
  withGroupingOptions(program.command('group').description('sort many crashes into buckets, by impact'))
    .option('--members', "list each bucket's crashes by file and row")
    .option('--json', 'print JSON')
    .action(async (inputs: string[], flags: GroupFlags, command: Command) => {
      const { runGroup } = await import('./group');
      await runGroup(inputs, flags, (message) => command.error(message));
    });
}
