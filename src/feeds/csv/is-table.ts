import { hasMagic } from '../../io/byte-source';
import { withFile } from '../../io/file-source';
import { decodeText } from '../../io/text';
import { isKnownName } from './column-signs';

/** By its name, or by a first line of column names, as in Excel's "Unicode text". */
export function isTable(path: string): boolean {
  if (/\.(?:csv|tsv|xlsx?)$/i.test(path)) return true;
  const head = withFile(path, (file) => file.read(0, 2048));
  if (hasMagic(head, 'MDMP')) return false;
  const [line = ''] = decodeText(head)
    .trimStart()
    .split(/[\r\n]/, 1);
  const names = line.split(/[,;\t|]/).map((name) => name.trim().replaceAll('"', ''));
  const areNames = names.every((name) => /^[\p{L}\d _.#[\]()-]{0,40}$/u.test(name));
  return line.startsWith('sep=') || (areNames && names.filter(isKnownName).length >= 2);
}
