// Unreal's dump has the registers, its context the engine's view of the crash, and its log what led to it.
import { UNREAL_CONTEXT } from '../../dumps/bundles/companions';
import type { BundleFile } from '../../io/bundle-file';
import { InputError } from '../../io/errors';
import { crashingThreadOf, type Crash } from '../../model/crash';
import { mergeDescription } from './merge-description';
import type { Opening } from './opening';
import { orWarn } from './or-warn';
import { isNamed } from './share-out';

const RECORDED_STACK = 'Stack as Unreal recorded it';

export async function joinUnreal(
  crash: Crash,
  own: BundleFile,
  companions: BundleFile[],
  opening: Opening,
): Promise<void> {
  const contextFile = [own, ...companions].find((file) => isNamed(file, UNREAL_CONTEXT));
  if (!contextFile) return;
  const crashesIn = async (file: BundleFile): Promise<Crash[]> =>
    (await opening.readInner((options) => file.open(options))).map((found) => found.crash);

  const [context] =
    contextFile === own ? [] : ((await orWarn(crash, contextFile.path, () => crashesIn(contextFile))) ?? []);
  const [dumpId, contextId] = [crash.process.id, context?.process.id];
  if (dumpId && contextId && dumpId !== contextId) {
    crash.warnings.push(`${contextFile.path} is from another process than the dump, so it was not used.`);
    return;
  }
  crash.format = 'Unreal crash report';
  if (context) {
    mergeDescription(crash, context);
    addRecordedStack(crash, context);
  }

  const logFile = companions.find(({ path }) => /\.log$/i.test(path) && !/-backup-/i.test(path));
  const logged = logFile && (await crashesIn(logFile).catch(noneIfUnusable));
  const last = logged?.findLast(({ guessed }) => !guessed);
  if (!last) return;
  if (crash.reason) crash.reason.message ??= last.reason?.message;
  addRecordedStack(crash, last);
}

/** Most logs stop before the crash is written. */
function noneIfUnusable(error: unknown): Crash[] {
  if (error instanceof InputError) return [];
  throw error;
}

/** The crashed machine may have had symbols that this one lacks. */
function addRecordedStack(crash: Crash, from: Crash): void {
  const frames = crashingThreadOf(from)?.frames ?? [];
  const stacks = [crashingThreadOf(crash), ...crash.causes];
  const hasNames = stacks.some((stack) => stack?.frames.some((frame) => frame.function));
  if (hasNames || !frames.some((frame) => frame.function)) return;
  // Module indexes point into the other crash's list.
  crash.causes.push({
    relation: RECORDED_STACK,
    frames: frames.map((frame) => ({ ...frame, moduleIndex: undefined })),
  });
}
