// Breakpad's text symbol files, as written by dump_syms.
import { sourceOfBytes, type ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import type { Cpu } from '../../model/cpu';
import { DebugId } from '../../model/debug-id';
import type { SymbolContent, SymbolFormat, SymbolIdentity } from '../symbol-format';
import { indexSymFile } from './sym-index';
import { SymTable } from './sym-table';
import { splitRecord, SymText } from './sym-text';

const CPU_NAMES: [RegExp, Cpu][] = [
  [/^(?:x86_64|amd64)/i, 'amd64'],
  [/^(?:x86|i386)/i, 'x86'],
  [/^(?:arm64|aarch64)/i, 'arm64'],
  [/^arm/i, 'arm'],
];

export const breakpadFormat: SymbolFormat = {
  name: 'breakpad',

  recognizes: (head) =>
    /^\s*MODULE\s/.test(String.fromCharCode(...new SymText(sourceOfBytes('', head)).ascii.read(0, 16))),

  identify: (source) => [readIdentity(source)],

  // eslint-disable-next-line @typescript-eslint/require-await -- so that a damaged file rejects
  async open(source, _identity, { cache }) {
    const text = new SymText(source);
    const isWindows = /^MODULE\s+windows\s/i.test(text.lineAt(0));
    return new SymTable(text, indexSymFile(text.ascii, cache, source.stamp), isWindows);
  },
};

function readIdentity(source: ByteSource): SymbolIdentity {
  const lines = new SymText(source).lines(0);
  const [, , cpuName = '', id = '', debugFile] = splitRecord(String(lines.next().value), 4);
  const debugId = DebugId.parse(id);
  if (!debugId) throw new FormatError('its MODULE record has no valid debug id');

  let codeId: string | undefined;
  const contents: SymbolContent[] = ['names', 'unwind'];
  for (const line of lines) {
    const [keyword, kind, value] = splitRecord(line, 3);
    if (keyword === 'INFO' && kind === 'CODE_ID') codeId = value?.toLowerCase();
    // FILE records come first, and only a file with line records has any.
    if (keyword === 'FILE') contents.unshift('lines');
    if (keyword !== 'INFO') break;
  }
  const cpu = CPU_NAMES.find(([pattern]) => pattern.test(cpuName))?.[1];
  return { format: 'breakpad', debugId, codeId, debugFile, cpu, contents };
}
