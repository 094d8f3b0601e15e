// Says what a file is when it is no dump, core or bundle, since many other things are named `.dmp`.
import { hasMagic, type ByteSource } from '../io/byte-source';
import { decodeText } from '../io/text';

const HEAD_BYTES = 4096;
const MH_CORE = 4;

type Signature = [magic: string, what: string, offset?: number];

const KERNEL_DUMP = 'a Windows kernel dump (a blue screen), which needs WinDbg';
const UNPACK = 'archive: unpack it and open the crash inside';

const SIGNATURES: Signature[] = [
  ['PAGEDUMP', KERNEL_DUMP],
  ['PAGEDU64', KERNEL_DUMP],
  ['USERDUMP', 'a Windows user dump of the kind before minidumps, which needs WinDbg'],
  ['USERDU64', 'a Windows user dump of the kind before minidumps, which needs WinDbg'],
  ['\0\0\0\0\x93\xa7', 'a minidump that its writer did not finish'],
  ['PMDM', 'a minidump from a big-endian CPU, which Crashscene cannot read'],
  ['KDUMP   ', 'a Linux kernel dump, which needs the crash utility'],
  ['DISKDUMP', 'a Linux kernel dump, which needs the crash utility'],
  ['makedumpfile', 'a Linux kernel dump, which needs the crash utility'],
  ['EMiL', 'a LiME memory image'],
  ['JAVA PROFILE 1.', 'a Java heap dump'],
  ['PGDMP', 'a PostgreSQL database export'],
  ['SQLite format 3\0', 'an SQLite database'],
  ['REDIS00', 'a Redis database export'],
  ['\x6d\xe2\x99\x81', 'a MongoDB database export'],
  ['TAPE\0', 'a SQL Server or Windows backup'],
  ['SVN-fs-dump-format-version:', 'a Subversion repository export'],
  ['\xd4\xc3\xb2\xa1', 'a network capture'],
  ['\xa1\xb2\xc3\xd4', 'a network capture'],
  ['\x4d\x3c\xb2\xa1', 'a network capture'],
  ['\x4d\x3c\x2b\x1a', 'a network capture', 8],
  ['Microsoft C/C++ ', 'a PDB file of symbols'],
  ['7z\xbc\xaf\x27\x1c', `a 7-Zip ${UNPACK}`],
  ['Rar!\x1a\x07', `a RAR ${UNPACK}`],
  ['MSCF\0', `a cabinet ${UNPACK}`],
  ['\xfd7zXZ\0', `an xz ${UNPACK}`],
  ['\x04\x22\x4d\x18', `an LZ4 ${UNPACK}`],
  ['1AY&SY', `a bzip2 ${UNPACK}`, 4],
  ['\xca\xfe\xba\xbe', 'a Java class or a universal macOS program'],
  ['%PDF-', 'a PDF document'],
  ['\x89PNG', 'a PNG image'],
  ['\xff\xd8\xff', 'a JPEG image'],
];

const TEXT_SIGNATURES: [RegExp, string][] = [
  [/^--\r?\n-- PostgreSQL database (?:cluster )?dump/, 'a PostgreSQL database export'],
  [/^(?:\/\*[^\n]{0,80}\n)?-- (?:MySQL|MariaDB) dump/, 'a MySQL database export'],
  [/^-- phpMyAdmin SQL Dump/, 'a MySQL database export'],
  [/^PRAGMA foreign_keys=OFF;/, 'an SQLite database export'],
  [/^[^\n]{0,8}EXPORT:V\d\d\./, 'an Oracle database export'],
  [/^version https:\/\/git-lfs\./, 'a Git LFS pointer: run `git lfs pull` to get the file itself'],
  [/^MODULE \S+ \S+ [0-9A-Fa-f]{9,} /, 'a Breakpad symbol file'],
];

/** The reason to refuse a file, such as "it is a PostgreSQL database export", if its kind is known. */
export function identifyBinary(source: ByteSource): string | undefined {
  const head = source.read(0, HEAD_BYTES);
  if (head.length === 0) return 'it is empty';
  // A log that was rotated while its program held it open begins with zeros too.
  const endsAsText = hasMagic(source.read(source.size - 1, 1), '\n');
  if (head.every((byte) => byte === 0) && !endsAsText) {
    return 'it begins with nothing but zeros, so its writer did not finish';
  }
  const text = decodeText(head);
  const what =
    SIGNATURES.find(([magic, , offset]) => hasMagic(head, magic, offset))?.[1] ??
    TEXT_SIGNATURES.find(([pattern]) => pattern.test(text))?.[1] ??
    identifyProgram(head) ??
    identifyDataPump(head, text);
  return what && `it is ${what}`;
}

function identifyProgram(head: Uint8Array): string | undefined {
  if (hasMagic(head, 'MZ') && head.includes(0)) return 'a Windows program or library, not a dump of one';
  if (hasMagic(head, '\x7fELF')) return 'an ELF program or library, not a dump of one';
  if (!hasMagic(head, '\xcf\xfa\xed\xfe') && !hasMagic(head, '\xce\xfa\xed\xfe')) return undefined;
  return head[12] === MH_CORE
    ? 'a macOS core file, which needs lldb'
    : 'a macOS program or library, not a dump of one';
}

/** Oracle's newer exports have no magic number, but name their job and character set in a binary header. */
function identifyDataPump(head: Uint8Array, text: string): string | undefined {
  const isDataPump =
    head.subarray(0, 64).includes(0) && /"SYS_EXPORT_|AL32UTF8|WE8MSWIN1252|WE8ISO8859P/.test(text);
  return isDataPump ? 'an Oracle database export (Data Pump)' : undefined;
}
