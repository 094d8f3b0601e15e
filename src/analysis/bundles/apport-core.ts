import { apportCoreChunks } from '../../io/apport-core';
import type { ByteSource } from '../../io/byte-source';
import { runPaced, type Steps } from '../../io/pace';
import { collect } from '../../io/unpack';
import type { Capture } from '../../model/capture';
import { mergeDescription } from './merge-description';
import type { Opening } from './opening';
import { orWarn } from './or-warn';

/** An apport report has stacks only once it has been retraced; until then they are in its core. */
export async function withEmbeddedCore(
  report: Capture,
  source: ByteSource,
  opening: Opening,
): Promise<Capture> {
  const { crash } = report;
  if (crash.format !== 'Apport report' || crash.threads.some(({ frames }) => frames.length > 0))
    return report;
  const chunks = apportCoreChunks(source);
  const found = await orWarn(crash, 'The core in the report', async () => {
    const first = chunks.next();
    if (first.done) return [];
    function* copy(start: Uint8Array, write: (chunk: Uint8Array) => void): Steps {
      write(start);
      for (const chunk of chunks) yield write(chunk);
    }
    return opening.readInner((options) =>
      collect(source.name, (write) => runPaced(copy(first.value, write)), options),
    );
  });
  const core = found?.[0];
  if (!core?.memory) return report;
  mergeDescription(core.crash, crash);
  core.crash.format = crash.format;
  core.crash.system.osVersion = crash.system.osVersion ?? core.crash.system.osVersion;
  return core;
}
