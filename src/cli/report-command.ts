import { InvalidArgumentError, Option, type Command } from 'commander';
import { isReportName } from '../triage/reports/report-name';
import { withGroupingOptions } from './group-options';
import type { ReportFlags } from './report';

export function addReportCommand(program: Command): void {
  withGroupingOptions(
    program.command('report').description("write a period's report, one bucket's summary, or a CSV"),
  )
    .addOption(
      new Option(
        '--out <folder>',
        'write the report and its index page there, instead of printing it',
      ).conflicts(['bucket', 'csv']),
    )
    .option('--name <name>', "the report's name; by default, the period's last day", fileName)
    .addOption(
      new Option('--bucket <id>', "print that bucket's summary; the start of an id is enough").conflicts(
        'csv',
      ),
    )
    .option('--csv', 'print the buckets as CSV')
    .option('--import-links <report>', 'first take over the issue links of a Markdown report')
    .option('--refresh-issues', 'ask GitHub for the states of linked issues')
    .option('--find-issues', 'also search GitHub for each top frame without an issue, and list the matches')
    .option('--link-matches', 'also link the best match of each search')
    .option('--repository <owner/name>', 'where the issues are; by default, the git remote')
    .action(async (inputs: string[], flags: ReportFlags, command: Command) => {
      const { runReport } = await import('./report');
      await runReport(inputs, flags, (message) => command.error(message));
    });
}

function fileName(text: string): string {
  if (isReportName(text)) return text;
  throw new InvalidArgumentError(
    'It may hold letters, digits, dots and hyphens, and must not be "index" or a device.',
  );
}
