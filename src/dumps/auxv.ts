// The auxiliary vector: what the Linux kernel tells a process at its start.
import type { ByteReader } from '../io/byte-reader';
import { nameTable } from '../model/codes/name-table';
import type { DetailSection } from '../model/crash';
import { hex } from '../model/hex';

const TAGS = nameTable(
  'AT_',
  `2 EXECFD PHDR PHENT PHNUM PAGESZ BASE FLAGS ENTRY NOTELF UID EUID GID EGID PLATFORM HWCAP CLKTCK
  23 SECURE BASE_PLATFORM RANDOM HWCAP2 RSEQ_FEATURE_SIZE RSEQ_ALIGN HWCAP3 HWCAP4 EXECFN SYSINFO SYSINFO_EHDR
  51 MINSIGSTKSZ`,
);

/** Values by tag name, such as `AT_ENTRY`. */
export type Auxv = ReadonlyMap<string, bigint>;

export function parseAuxv(reader: ByteReader, pointerSize: 4 | 8): Auxv {
  const word = (): bigint => (pointerSize === 8 ? reader.u64() : BigInt(reader.u32()));
  const auxv = new Map<string, bigint>();
  while (reader.remaining >= 2 * pointerSize) {
    const [tag, value] = [word(), word()];
    if (tag === 0n) break;
    auxv.set(TAGS.get(Number(tag)) ?? hex(tag), value);
  }
  return auxv;
}

export function auxvSection(auxv: Auxv): DetailSection {
  return {
    title: 'Auxiliary vector',
    fields: [...auxv].map(([name, value]) => ({ name, value: hex(value) })),
  };
}
