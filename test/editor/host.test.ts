import path from 'node:path';
import { expect, it } from 'vitest';
import { SAMPLE } from './support/crashes';
import { describeInVsCode } from './support/vscode';

describeInVsCode('the extension host', { suite: true }, (vscode) => {
  it('passes its suite', async () => {
    const { code, output } = await vscode.runSuite(SAMPLE, path.join(import.meta.dirname, 'host-suite.cjs'));
    expect(code, output).toBe(0);
    expect(output.match(/^passed: /gm)).toHaveLength(4);
  });
});
