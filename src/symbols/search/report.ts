// Says what a module's search came to, and why not more.
import { messageOf } from '../../io/errors';
import type { Cpu } from '../../model/cpu';
import type { RefusedSymbolFile, SymbolReport } from '../../model/module';
import type { SymbolContent } from '../symbol-format';
import type { Findings } from './findings';
import type { TablePart } from './merged-table';

/** A store can hold thousands of other builds of one module. */
const MOST_REFUSALS = 20;

export function reportOn(
  findings: Findings,
  parts: readonly TablePart[],
  cpu: Cpu | undefined,
): SymbolReport {
  const damaged = parts.filter((part) => part.damage !== undefined);
  const hasSoundLines = parts.some((part) => part.contents.includes('lines') && part.damage === undefined);
  const isCorrupt = findings.damaged || damaged.length > 0;
  const refused = [
    ...damaged.map(({ name, damage }): RefusedSymbolFile => ({
      file: name,
      kind: 'damaged',
      reason: `is damaged: ${messageOf(damage)}`,
    })),
    ...withoutTwins([...findings.refused.values()]),
  ].sort((a, b) => Number(a.kind === 'other-build') - Number(b.kind === 'other-build'));
  const notes = [
    ...findings.warnings,
    ...notesOnLacks(findings, parts, cpu),
    ...parts.flatMap(({ table }) => table.notes ?? []),
  ];
  if (refused.length > MOST_REFUSALS)
    notes.push(`${refused.length - MOST_REFUSALS} more files were refused.`);
  return {
    state: hasSoundLines ? 'loaded' : isCorrupt ? 'corrupt' : parts.length > 0 ? 'partial' : 'missing',
    files: parts.map((part) => part.name),
    searched: [...findings.searched],
    refused: refused.slice(0, MOST_REFUSALS),
    notes: [...new Set(notes)],
    ...(findings.warnings.length > 0 && { forced: true }),
  };
}

/** Where letter case does not count, one file is met under the dump's spelling and under its own. */
function withoutTwins(refused: RefusedSymbolFile[]): Iterable<RefusedSymbolFile> {
  return new Map(refused.map((each) => [`${each.file.toLowerCase()} ${each.reason}`, each])).values();
}

function notesOnLacks(
  { wanted, files }: Findings,
  parts: readonly TablePart[],
  cpu: Cpu | undefined,
): string[] {
  const has = (content: SymbolContent): boolean => parts.some((part) => part.contents.includes(content));
  const { kind, name, debugName } = wanted;
  if (parts.length === 0) {
    const hasId = wanted.debugIds.length > 0 || wanted.codeId;
    return hasId
      ? []
      : [
          `The crash records no id for ${name}, so no file can be matched to it. A file that you name is used, with a warning.`,
        ];
  }
  const notes: string[] = [];
  if (!has('lines') && !files.some(({ identity }) => ['pdb', 'breakpad'].includes(identity.format))) {
    const pdb = debugName === name ? 'A PDB' : debugName;
    const debugFile = kind === 'pe' ? pdb : kind === 'macho' ? `${name}.dSYM` : `The debug file of ${name}`;
    notes.push(`${debugFile} would add source lines, inlined calls and the names of private functions.`);
  }
  // A 32-bit Windows executable has no unwind data, and a dSYM's table has a note of its own.
  const imageUnwinds = kind === 'pe' ? cpu !== 'x86' : kind !== 'macho';
  if (imageUnwinds && !has('code') && !has('unwind')) {
    notes.push(
      `${name} itself would add unwind data. Without it, the callers of its functions may be guesses.`,
    );
  }
  return notes;
}
