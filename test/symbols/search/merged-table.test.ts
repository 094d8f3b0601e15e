import { describe, expect, it } from 'vitest';
import { MergedTable, type TablePart } from '../../../src/symbols/search/merged-table';
import type { SymbolContent } from '../../../src/symbols/symbol-format';
import type { SymbolTable, UnwindInput } from '../../../src/symbols/symbol-table';

const part = (contents: SymbolContent[], table: Partial<SymbolTable>): TablePart => ({
  name: 'file',
  contents,
  table: { framesAt: () => [], unwindRuleAt: () => undefined, ...table },
});
const fail = () => {
  throw new Error('bad record');
};

describe('MergedTable', () => {
  const exported = part(['names', 'unwind'], {
    framesAt: () => [{ function: 'exported', functionStart: 4 }],
    unwindRuleAt: () => ({ unwind: () => ({ outermost: true }) }),
  });

  it('takes names from the richest part and rules from whichever has one', () => {
    const table = new MergedTable([
      part(['lines'], { framesAt: () => [{ function: 'own', line: 3 }] }),
      exported,
    ]);
    expect(table.framesAt(8)).toEqual([{ function: 'own', line: 3 }]);
    expect(table.unwindRuleAt(8)?.unwind({} as UnwindInput)).toEqual({ outermost: true });
  });

  it('names lines that have no function', () => {
    const table = new MergedTable([
      part(['lines'], { framesAt: () => [{ file: 'a.s', line: 3 }] }),
      exported,
    ]);
    expect(table.framesAt(8)).toEqual([{ function: 'exported', functionStart: 4, file: 'a.s', line: 3 }]);
  });

  it('counts a part as having lines once it has given one', () => {
    const executable = part(['names'], { framesAt: () => [{ function: 'own', line: 3 }] });
    new MergedTable([executable]).framesAt(8);
    expect(executable.contents).toEqual(['names', 'lines']);
  });

  it('takes variables and constants from the first part that has them', () => {
    const image = part(['code'], { variablesAt: () => [[]], readConstant: () => Uint8Array.of(7) });
    const table = new MergedTable([part(['lines'], { variablesAt: fail }), image]);
    expect([table.variablesAt(8), table.readConstant(8, 1)]).toEqual([[[]], Uint8Array.of(7)]);
  });

  it('records damage and goes on with the next part', () => {
    const damaged = part(['lines'], { framesAt: fail, isCode: fail, unwindRuleAt: () => ({ unwind: fail }) });
    const table = new MergedTable([damaged, exported]);
    expect(table.framesAt(8)[0].function).toBe('exported');
    expect(table.isCode(8)).toBeUndefined();
    expect(table.unwindRuleAt(8)?.unwind({} as UnwindInput)).toEqual({ outermost: true });
    expect([damaged.damage, exported.damage]).toEqual([new Error('bad record'), undefined]);
  });
});
