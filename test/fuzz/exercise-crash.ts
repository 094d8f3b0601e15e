// All that the fronts do with a crash file: read, walk, name, diagnose, show variables, report and export.
import assert from 'node:assert';
import { analyze, NO_SYMBOLS } from '../../src/analysis/analyze';
import { crashToJson } from '../../src/analysis/json-report';
import { readCrashes } from '../../src/analysis/open-crash-file';
import { exportCore } from '../../src/analysis/sharing/export-core';
import { SAFE_ANNOTATIONS, sanitize } from '../../src/analysis/sharing/sanitize';
import { parseTeamConfig } from '../../src/analysis/team-config';
import { crashToMarkdown, crashToText } from '../../src/analysis/text-report';
import { allVariables } from '../../src/analysis/variables/all-variables';
import { sourceOfBytes } from '../../src/io/byte-source';
import { InputError } from '../../src/io/errors';
import { signatureOf } from '../../src/triage/signature';

const DEFAULTS = parseTeamConfig('config.json', '{}');
const ACTIVE = /[^\P{Cc}\n]|[\u202a-\u202e\u2066-\u2069]/u;

function unlessRefused(error: unknown) {
  if (!(error instanceof InputError)) throw error;
}

export async function exerciseCrash(
  bytes: Uint8Array,
  { symbols = NO_SYMBOLS, config = DEFAULTS, name = 'input' } = {},
) {
  const file = await readCrashes(sourceOfBytes(name, bytes), { config });
  try {
    for (const capture of file.captures.slice(0, 3)) {
      const crash = await analyze(capture, { symbols });
      const variables = await allVariables(crash, capture.memory, symbols);
      const options = { allThreads: true, variables };
      const json = [
        ...crashToJson(crash, {
          captures: file.captures,
          variables,
          signature: signatureOf(crash, config).id,
        }),
      ].join('');
      JSON.parse(json);
      assert.doesNotMatch(
        crashToText(crash, options) + crashToMarkdown(crash, options),
        ACTIVE,
        'a report has a control character',
      );
      for (const index of crash.attachments.keys()) await capture.readAttachment!(index).catch(unlessRefused);
      if (!capture.memory) continue;

      const openSymbols = () => ({ load: symbols.load, close() {} });
      await sanitize(capture, { name, keepAnnotations: SAFE_ANNOTATIONS, openSymbols }).catch(unlessRefused);
      const core = await exportCore(capture, name, NO_SYMBOLS).catch(unlessRefused);
      let written = 0;
      for (const piece of core?.pieces ?? [])
        assert((written += piece.length) < 2 ** 28, 'the exported core is huge');
    }
  } finally {
    file.close();
  }
}
