// Unreal's dump has the registers, its context the engine's view of the crash, and its log what led to it.
import { UNREAL_CONTEXT } from '../../dumps/bundles/companions';
import { decodeUtf16 } from '../../dumps/minidump/dump-file';
import { storedFile, type BundleFile } from '../../io/bundle-file';
import { sourceOfBytes } from '../../io/byte-source';
import { InputError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import type { Capture } from '../../model/capture';
import { crashingThreadOf, type Crash } from '../../model/crash';
import { mergeDescription, withoutModuleIndexes } from './merge-description';
import type { Opening } from './opening';
import { orWarn } from './or-warn';
import { isNamed } from './share-out';

const FORMAT = 'Unreal crash report';
/** The first stream type that Windows leaves to programs. */
const CONTEXT_STREAM = 0x10000;
const RECORDED_STACK = 'Stack as Unreal recorded it';

/** The engine also copies its context into the dump, which helps when the dump comes alone. */
export async function joinEmbeddedContext({ crash, streams }: Capture, opening: Opening): Promise<void> {
  const stream = streams?.find(({ type }) => type === CONTEXT_STREAM);
  const xml = stream && crash.format !== FORMAT ? decodeUtf16(stream.read(0, LIMITS.stringBytes)) : '';
  if (!xml.includes('<FGenericCrashContext>')) return;
  const context = storedFile(UNREAL_CONTEXT, sourceOfBytes('the dump', new TextEncoder().encode(xml)));
  await joinUnreal(crash, undefined, [context], opening);
}

export async function joinUnreal(
  crash: Crash,
  own: BundleFile | undefined,
  companions: BundleFile[],
  opening: Opening,
): Promise<void> {
  const contextFile = [own, ...companions].find((file) => file && isNamed(file, UNREAL_CONTEXT));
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
  crash.format = FORMAT;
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
  const stacks = [
    crashingThreadOf(crash),
    ...crash.causes.filter(({ relation }) => relation === RECORDED_STACK),
  ];
  const hasNames = stacks.some((stack) => stack?.frames.some((frame) => frame.function));
  if (hasNames || !frames.some((frame) => frame.function)) return;

  crash.causes.push({
    relation: RECORDED_STACK,
    frames: withoutModuleIndexes(frames),
  });
}
