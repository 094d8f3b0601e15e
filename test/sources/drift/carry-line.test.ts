import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Git } from '../../../src/io/git';
import { carryLine } from '../../../src/sources/drift/carry-line';
import { describeWithTools } from '../../support/tools';
import { CRASHING, SHELF, THREE_LINES } from './support';

const carry = (after: string, line = 5, before = SHELF) => carryLine(Git.find(), before, after, line);

describeWithTools('carrying a line through a diff', ['git'], () => {
  it.each([
    ['lines inserted above', THREE_LINES + SHELF, 'kept', 8],
    ['a line inserted just above', SHELF.replace(CRASHING, `check(item);\n  ${CRASHING}`), 'kept', 6],
    ['a line inserted just below', THREE_LINES + SHELF.replace(CRASHING, `${CRASHING}\n  log();`), 'kept', 8],
    ['lines removed above', SHELF.replace('#include "shelf.h"\n\n', ''), 'kept', 3],
    [
      'other line endings and indentation',
      `\n${SHELF}`.replaceAll('\n', '\r\n').replaceAll('  ', '\t'),
      'kept',
      6,
    ],
    ['its function moved', SHELF.replace(/(int weigh.*?\n\n)(.*)/s, '$2\n$1'), 'kept', 15],
    ['an edit of the line', SHELF.replace(CRASHING, `// A fix.\n  if (item->box) ${CRASHING}`), 'changed', 6],
    ['its removal', SHELF.replace(`  ${CRASHING}\n`, ''), 'gone', 5],
    ['its replacement by other code', SHELF.replace(CRASHING, 'abort();'), 'gone', 5],
    ['an emptied file', '', 'gone', 1],
  ])('after %s', async (_, after, fate, line) => {
    expect(await carry(after)).toEqual({ fate, line });
  });

  it('does not take a lone twin elsewhere for the line', async () => {
    const after = SHELF.replace(`  ${CRASHING}\n`, '').replace('  shelf->counted++;', `  ${CRASHING}\n$&`);
    expect((await carry(after)).fate).toBe('gone');
  });

  it('knows nothing of a line that the built file lacks, or without git', async () => {
    expect(await carry(SHELF, 99)).toBeUndefined();
    expect(await carryLine(undefined, SHELF, THREE_LINES + SHELF, 5)).toBeUndefined();
  });

  it('finds a line among any insertions and removals', async () => {
    const edits = fc.array(fc.constantFrom('keep', 'remove', 'insert'), { minLength: 12, maxLength: 12 });
    await fc.assert(
      fc.asyncProperty(edits, fc.integer({ min: 1, max: 12 }), async (plan, line) => {
        const before = plan.map((_, at) => `old_${at}();`);
        const after = plan.flatMap(
          (edit, at) => ({ keep: [before[at]], remove: [], insert: [`new_${at}();`, before[at]] })[edit],
        );
        const expected = after.indexOf(before[line - 1]) + 1;
        expect(await carry(after.join('\n'), line, before.join('\n'))).toMatchObject(
          expected > 0 ? { fate: 'kept', line: expected } : { fate: 'gone' },
        );
      }),
      { numRuns: 40 },
    );
  });
});
