// What a user may have to say about a CSV, and how that is asked.
import { InputError } from '../../io/errors';

export const COLUMN_ROLES = [
  'stack',
  'time',
  'version',
  'os',
  'product',
  'user',
  'count',
  'issue',
  'error',
] as const;
export type ColumnRole = (typeof COLUMN_ROLES)[number];

export const DATE_ORDERS = ['day-first', 'month-first', 'year-first'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** The user's answers. A column is given by its name or its number from 1; an empty text means none. */
export type CsvChoices = Partial<Record<ColumnRole, string>> & { dateOrder?: DateOrder };

export interface CsvQuestion {
  file: string;
  /** The field of `CsvChoices` that answers it. */
  topic: keyof CsvChoices;
  text: string;
  answers: { value: string; label: string; example?: string }[];
}

export class AmbiguousCsvError extends InputError {
  constructor(readonly question: CsvQuestion) {
    super(question.file, 'wrong-kind', question.text);
  }
}
