// Reads the text of an open log off the extension host's thread.
import { sourceOfBytes } from '../../io/byte-source';
import { withFile } from '../../io/file-source';
import { findFrameLocations, type FrameLocation } from '../../logs/frame-locations';
import { tryTemplates, type TemplateTrial } from '../../logs/templates/try-templates';
import type { CrashInput } from '../crash/crash-api';
import { teamConfigFor } from '../crash/engine/team-rules';
import { serveInWorker } from '../workers/serve-in-worker';

export interface LogTextApi {
  /** `row` is an index into `lines`. */
  locations(lines: string[]): { row: number; location: FrameLocation }[];
  /** Tries `typed`, or without it the team's templates. Only each one's first match is returned. */
  tryTemplates(input: CrashInput, roots: string[], typed?: string): TemplateTrial[];
}

serveInWorker<LogTextApi>({
  locations: (lines) =>
    lines.flatMap((line, row) => findFrameLocations(line).map((location) => ({ row, location }))),
  tryTemplates(input, roots, typed) {
    const templates =
      typed === undefined ? teamConfigFor(input, roots).templates : [{ name: 'as typed', template: typed }];
    const trials =
      'path' in input
        ? withFile(input.path, (file) => tryTemplates(file, templates))
        : tryTemplates(sourceOfBytes(input.name, input.bytes), templates);
    return trials.map((trial) => ({ ...trial, matches: trial.matches.slice(0, 1) }));
  },
});
