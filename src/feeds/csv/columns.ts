// Decides what each column of a CSV is, and asks where that cannot be told.
import { InputError } from '../../io/errors';
import {
  AmbiguousCsvError,
  COLUMN_ROLES,
  type ColumnRole,
  type CsvChoices,
  type CsvQuestion,
} from './choices';
import { rankOfName, SIGNS } from './column-signs';
import type { CsvLayout } from './csv-layout';

export type Columns = Partial<Record<ColumnRole, number>> & {
  /** The time of day, where `time` holds only the date. */
  clock?: number;
};

const CLOCK = /^\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s?[ap]m|z)?$/i;

export function findColumns(file: string, layout: CsvLayout, choices: CsvChoices): Columns {
  const cellsOf = layout.header.map((_, index) => layout.sample.flatMap((row) => row[index]?.trim() || []));
  const share = (index: number, test: (cell: string) => boolean): number => {
    const cells = cellsOf[index] ?? [];
    return cells.filter((cell) => test(cell)).length / cells.length;
  };
  const columns: Columns = {};
  const free = (): number[] =>
    [...layout.header.keys()].filter((index) => !Object.values(columns).includes(index));
  const settle = (role: ColumnRole, candidates: number[]): void => {
    // Copies of one column need no choice.
    const distinct = new Set(candidates.map((index) => cellsOf[index]?.join('\0')));
    if (distinct.size > 1) throw new AmbiguousCsvError(questionOn(file, role, candidates, layout));
    columns[role] = candidates[0];
  };
  for (const role of COLUMN_ROLES) columns[role] = chosenColumn(file, layout.header, choices[role]);
  const open = (): ColumnRole[] =>
    COLUMN_ROLES.filter((role) => choices[role] === undefined && columns[role] === undefined);

  columns.clock = free().find((index) => share(index, (cell) => CLOCK.test(cell)) > 0.5);
  const stacks =
    choices.stack === undefined
      ? free().filter((index) => share(index, (cell) => SIGNS.stack.reveals?.(cell) ?? false) >= 0.25)
      : [];
  const namedStacks = bestNamed('stack', stacks, layout.header, cellsOf);
  if (namedStacks.length > 0) settle('stack', namedStacks);
  for (const role of open()) {
    const fitting = free().filter((index) => !(share(index, (cell) => SIGNS[role].admits(cell)) < 0.5));
    const named = bestNamed(role, fitting, layout.header, cellsOf);
    // A column of ids may be called `stack_hash`, while the stacks are under another name.
    const isSure = named.some((index) => rankOfName(role, layout.header[index] ?? '') === 0);
    settle(role, role === 'stack' && stacks.length > 0 && !isSure ? stacks : named);
  }
  for (const role of open()) {
    const isOthers = (index: number): boolean =>
      /os|sdk|build|driver|kernel|start|install/i.test(layout.header[index] ?? '') && role !== 'os';
    settle(
      role,
      free().filter(
        (index) => !isOthers(index) && share(index, (cell) => SIGNS[role].reveals?.(cell) ?? false) > 0.8,
      ),
    );
  }
  if (columns.stack === undefined && columns.error === undefined) {
    const names = layout.header.map((_, index) => nameOf(layout.header, index)).slice(0, 20);
    throw new InputError(
      file,
      'no-crash',
      `no column holds stacks or error messages; the columns are ${names.join(', ')}`,
    );
  }
  return columns;
}

/** The candidates with the most usual name. An empty column loses to any other. */
function bestNamed(role: ColumnRole, candidates: number[], header: string[], cellsOf: string[][]): number[] {
  const rank = (index: number): number =>
    (rankOfName(role, header[index] ?? '') ?? Infinity) + (cellsOf[index]?.length ? 0 : 100);
  const best = candidates.reduce((least, index) => Math.min(least, rank(index)), Infinity);
  return best === Infinity ? [] : candidates.filter((index) => rank(index) === best);
}

function chosenColumn(file: string, header: string[], choice: string | undefined): number | undefined {
  if (!choice) return undefined;
  const named = header.findIndex((name) => name.toLowerCase() === choice.toLowerCase());
  const index = named >= 0 ? named : Number(choice) - 1;
  if (header[index] === undefined) throw new InputError(file, 'wrong-kind', `it has no column "${choice}"`);
  return index;
}

function nameOf(header: string[], index: number): string {
  return header[index] ? `"${header[index]}"` : `column ${index + 1}`;
}

function questionOn(
  file: string,
  role: ColumnRole,
  candidates: number[],
  { header, sample }: CsvLayout,
): CsvQuestion {
  const names = candidates.map((index) => nameOf(header, index));
  return {
    file,
    topic: role,
    text: `${names.slice(0, -1).join(', ')} and ${names.at(-1)} could each be the ${role} column`,
    answers: candidates.map((index) => {
      const name = header[index] ?? '';
      const isUnique = name !== '' && header.indexOf(name) === header.lastIndexOf(name);
      return {
        value: isUnique ? name : String(index + 1),
        label: isUnique ? name : `Column ${index + 1}`,
        example: sample.map((row) => row[index]?.trim().slice(0, 100)).find(Boolean),
      };
    }),
  };
}
