import { readMinidump } from '../../src/dumps/minidump/read-minidump';
import { sourceOfBytes } from '../../src/io/byte-source';
import type { Crash } from '../../src/model/crash';
import { buildMinidump, type DumpSpec } from '../support/minidump-builder';

export const readBytes = (bytes: Uint8Array) => readMinidump(sourceOfBytes('crash.dmp', bytes));
export const readBuilt = (spec: DumpSpec) => readBytes(buildMinidump(spec));

/** One section of the details as an object. */
export const detailsOf = (crash: Crash, title: string) =>
  Object.fromEntries(
    crash.details
      .find((section) => section.title === title)
      ?.fields.map(({ name, value }) => [name, value]) ?? [],
  );
