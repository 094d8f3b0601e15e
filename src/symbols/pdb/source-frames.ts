// The functions, files and lines at an address inside a procedure.
import { demangle } from '../demangle';
import type { SymbolFrame } from '../symbol-table';
import type { SectionOffset } from './address-map';
import type { Compiland, ProcedurePlace } from './compiland';
import { inlineCallsAt, type InlineCall } from './inline-sites';
import type { PdbFile } from './pdb-file';
import type { SourcePosition } from './subsections';

/** Lines that tell a debugger to step over or into code that the compiler made up. */
const MARKER_LINES = new Set([0, 0xfeefee, 0xf00f00]);

export function inlineFrames(pdb: PdbFile, compiland: Compiland, place: ProcedurePlace): SymbolFrame[] {
  return inlineCallsAt(compiland.symbols, place.procedure.record.offset, place).map((call) =>
    inlineFrame(pdb, compiland, call),
  );
}

export function sourceAt(pdb: PdbFile, compiland: Compiland, address: SectionOffset): SymbolFrame {
  return spell(pdb, compiland, compiland.subsections.positionAt(address));
}

function inlineFrame(pdb: PdbFile, compiland: Compiland, call: InlineCall): SymbolFrame {
  const { name, id, owner } = pdb.resolveInlinee(compiland, call.inlinee);
  const ownStart = compiland.subsections.inlineeStart(call.inlinee);
  const start = ownStart ?? (id === undefined ? undefined : owner?.subsections.inlineeStart(id));
  const position = start && {
    file: call.file ?? start.file,
    line: start.line + call.lineOffset,
    column: call.column,
  };
  const fileOwner = ownStart || call.file !== undefined || !owner ? compiland : owner;
  return { function: name && demangle(name), ...spell(pdb, fileOwner, position) };
}

function spell(pdb: PdbFile, compiland: Compiland, position: SourcePosition | undefined): SymbolFrame {
  const nameAt = position && compiland.subsections.fileNameOffset(position.file);
  if (!position || nameAt === undefined) return {};
  const file = pdb.stringAt(nameAt);
  if (MARKER_LINES.has(position.line) || position.line < 0) return { file };
  return { file, line: position.line, ...(position.column ? { column: position.column } : {}) };
}
