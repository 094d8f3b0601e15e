// Runs in the crash's worker, which has the symbols.
import type { Frame } from '../../model/frame';
import type { SourceBuild, SourceRecord } from '../../model/source-build';
import { buildFacts } from '../../sources/drift/build-facts';
import type { SourceLocation } from '../../sources/source-location';
import { debuginfodSourceUrls } from '../../symbols/servers/source-urls';
import { mainThreadIndex, type Scene } from '../crash/engine/scene';

type Analyzed = Pick<Scene, 'crash' | 'capture' | 'symbols' | 'places'>;

/** What the crash and its symbols say of the version of a frame's file. */
export async function buildOf(scene: Analyzed, source: SourceLocation): Promise<SourceBuild> {
  const { crash } = scene;
  const frame = frameOf(scene, source);
  const module = crash.modules[frame?.moduleIndex ?? -1];
  const facts = buildFacts(crash, module);
  if (!frame || !module) return facts;
  const serverUrls = debuginfodSourceUrls(
    { module, os: crash.system.os, file: source.file },
    scene.places,
    process.env,
  );
  return { ...facts, ...(await recordOf(scene, frame, source.file)), serverUrls };
}

/** Two modules may have been built from different versions of one header, so the line counts too. */
function frameOf({ crash }: Analyzed, { file, line }: SourceLocation): Frame | undefined {
  const stacks = [crash.threads[mainThreadIndex(crash)], ...crash.threads, ...crash.causes];
  const first = (fits: (frame: Frame) => boolean): Frame | undefined =>
    stacks.find((stack) => stack?.frames.some(fits))?.frames.find(fits);
  return (
    first((frame) => frame.file === file && frame.line === line) ?? first((frame) => frame.file === file)
  );
}

async function recordOf(scene: Analyzed, frame: Frame, file: string): Promise<SourceRecord | undefined> {
  const module = scene.crash.modules[frame.moduleIndex ?? -1];
  // Asking for symbols that the analysis has not loaded could start a download.
  if (!module?.symbols || frame.moduleOffset === undefined) return undefined;
  const { table } = await scene.symbols.load(module, {
    system: scene.crash.system,
    memory: scene.capture.memory,
  });
  const offset = frame.moduleOffset - (frame.isReturnAddress ? 1 : 0);
  // Where a log gives no load address, its offsets are the file's own addresses.
  const linked = module.base ? 0 : (table?.linkedAddress ?? 0);
  return table?.sourceRecordAt?.(offset >= linked ? offset - linked : offset, file);
}
