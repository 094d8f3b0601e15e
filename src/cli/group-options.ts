// The arguments and options that `group` and `report` share.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { COLUMN_ROLES, DATE_ORDERS, type CsvChoices, type DateOrder } from '../feeds/csv/choices';
import { GROUPINGS, type Grouping } from '../model/bucket';
import { parseDay } from '../triage/trend';
import { symbolsOption } from './options';

export interface GroupingFlags {
  by: Grouping;
  minVersion?: string;
  symbols: string[];
  column?: CsvChoices;
  dateOrder?: DateOrder;
  since?: number;
  until?: number;
  match?: string;
  appVersion?: string;
  product?: string;
  os?: string;
}

export function withGroupingOptions(command: Command): Command {
  return command
    .argument(
      '[input...]',
      'CSV exports, crash files, and folders of them; by default, those in .crashscene/config.json',
    )
    .addOption(new Option('--by <grouping>', 'how to group').choices(GROUPINGS).default('top-frame'))
    .option('--min-version <version>', 'leave out crashes of older builds', version)
    .addOption(symbolsOption())
    .option(
      '--column <role=name>',
      `which CSV column is the ${COLUMN_ROLES.join(', ')}; may be repeated`,
      column,
    )
    .addOption(
      new Option('--date-order <order>', 'how to read a date such as 01/02/2024').choices(DATE_ORDERS),
    )
    .option('--since <day>', 'only crashes from this day on, as 2024-01-31 in UTC', day)
    .option('--until <day>', 'only crashes up to the end of this day', day)
    .option('--match <text>', 'only buckets with these words in their stacks, errors or triage')
    .option('--app-version <version>', 'only crashes of this version')
    .option('--product <name>', 'only crashes of this product')
    .option('--os <name>', 'only crashes on this OS');
}

function version(text: string): string {
  if (!/\d/.test(text)) throw new InvalidArgumentError('A version needs a number.');
  return text;
}

function column(text: string, chosen: CsvChoices | undefined): CsvChoices {
  const role = COLUMN_ROLES.find((it) => text.startsWith(`${it}=`));
  if (!role) throw new InvalidArgumentError(`It must start with one of ${COLUMN_ROLES.join(', ')} and "=".`);
  return { ...chosen, [role]: text.slice(role.length + 1) };
}

function day(text: string): number {
  const time = parseDay(text);
  if (time === undefined) throw new InvalidArgumentError('It must be a day such as 2024-01-31.');
  return time;
}
