import { expect, it, vi } from 'vitest';
import { WorkspaceFiles } from '../../src/extension/crash/engine/workspace-files';

it('does not wait for a slow answer, and has it ready for the next analysis', async () => {
  let answer: (isOwn: boolean) => void;
  const again = vi.fn();
  const files = new WorkspaceFiles(() => new Promise((resolve) => (answer = resolve)), again);
  expect([await files.has('a.c'), files.isUnsure]).toEqual([false, true]);
  answer(true);
  await vi.waitFor(() => expect(again).toHaveBeenCalledOnce());
  expect([await files.has('a.c'), files.isUnsure]).toEqual([true, false]);
});
