// A variable with one stack slot for its whole scope has that location before anything was stored there.
import type { CodePoint } from './activation';
import { AT, TAG } from './constants';
import type { Entry } from './entry';
import { lineTableOf, type SourcePosition } from './line-table';
import { rangesOf } from './ranges';

const [FIRST_BREG, LAST_BREG, FBREG, BREGX] = [0x70, 0x8f, 0x91, 0x92];

/** Whether the code that gives `variable` its first value has run. `position` is where its frame stopped. */
export function initialisationOf(
  variable: Entry,
  block: Entry,
  position: SourcePosition,
  { holder, address }: CodePoint,
): 'ahead' | 'under way' | 'done' {
  const opcode = variable.bytes(AT.location)?.[0] ?? 0;
  if (opcode !== FBREG && opcode !== BREGX && (opcode < FIRST_BREG || opcode > LAST_BREG)) return 'done';
  const lines = lineTableOf(holder.unit.linked);
  const [code] = rangesOf(holder);
  if (lines && code && address >= code.start && address < lines.prologueEnd(code)) return 'ahead';
  if (variable.tag === TAG.formal_parameter || variable.holderOf(AT.artificial)) return 'done';

  const declared = declarationOf(variable);
  if (!declared?.line || !position.line || declared.file !== position.file) return 'done';
  if (declared.line !== position.line) return declared.line > position.line ? 'ahead' : 'done';
  // A loop's block ends back at its head, and nearly all that runs on that line comes after the first value.
  const blockEnd = block.tag === TAG.lexical_block ? rangesOf(block).at(-1)?.end : undefined;
  const isLoopHead = blockEnd && lines?.positionAt(blockEnd - 1, () => undefined)?.line === declared.line;
  return isLoopHead ? 'done' : 'under way';
}

function declarationOf(variable: Entry): SourcePosition | undefined {
  const holder = variable.holderOf(AT.decl_file);
  const line = variable.holderOf(AT.decl_line)?.number(AT.decl_line);
  return holder && lineTableOf(holder.unit.linked)?.position(holder.number(AT.decl_file), line);
}
