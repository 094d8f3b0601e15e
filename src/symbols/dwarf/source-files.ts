import { checksumOf, type SourceRecord } from '../../model/source-build';
import { AT } from './constants';
import { readLineHeader } from './line-header';
import type { Unit } from './unit';

/** DWARF 5 may record each source file's MD5. Clang does so; gcc does not. */
export function sourceRecordIn(units: Iterable<Unit>, path: string): SourceRecord | undefined {
  for (const unit of units) {
    const offset = unit.root.number(AT.stmt_list);
    const md5 = offset === undefined ? undefined : readLineHeader(unit, offset).md5Of(path);
    const checksum = md5 && checksumOf('md5', md5);
    if (checksum) return { checksum };
  }
  return undefined;
}
