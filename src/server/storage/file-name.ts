import { baseName, safeFileName } from '../../model/paths';

/** What an uploaded file is called in the API, whose clients may well save it under that name. */
export function storedName(given: string): string {
  return safeFileName(baseName(given));
}
