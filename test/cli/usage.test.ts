import { expect, it } from 'vitest';
import { runCli } from '../support/cli';
import { scratchFolder } from '../support/scratch';

it('tells a user who names only a file which command to use', () => {
  expect(runCli(scratchFolder(), ['crash.dmp'])).toMatchObject({
    status: 2,
    stderr: 'crashscene: name a command first, as in: crashscene analyze crash.dmp\n',
  });
});
