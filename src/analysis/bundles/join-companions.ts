// Adds to a crash what the files around it know, and lists those files as its attachments.
import { applyAnnotatedFacts } from '../../dumps/annotated-facts';
import { attach } from '../../dumps/attachments';
import { readUploadState, reportPlaceOf, type ReportPlace } from '../../dumps/bundles/crashpad-database';
import { addDetails } from '../../dumps/details';
import { readWholeFile, type BundleFile } from '../../io/bundle-file';
import { FormatError, messageOf } from '../../io/errors';
import { jsonExcess } from '../../io/json-bounds';
import { LIMITS } from '../../io/limits';
import { decodeText } from '../../io/text';
import type { Crash } from '../../model/crash';
import { baseName } from '../../model/paths';
import { joinUnreal } from './join-unreal';
import type { FoundCrash, Opening } from './opening';
import { orWarn } from './or-warn';
import { folderOf } from './share-out';

export async function joinCompanions(
  found: FoundCrash,
  own: BundleFile,
  companions: BundleFile[],
  allFiles: ReadonlyMap<string, BundleFile>,
  opening: Opening,
): Promise<void> {
  const { crash } = found;
  const place = reportPlaceOf(own.path);
  if (place) await orWarn(crash, "The report's upload state", () => addUploadState(found, place, allFiles));
  const extra = companions.find(({ path }) => path === own.path.replace(/\.dmp$/, '.extra'));
  if (extra) await orWarn(crash, extra.path, async () => addExtraFile(crash, await readWholeFile(extra)));
  await joinUnreal(crash, own, companions, opening);
  const { joinCrashRpt } = await import('./join-crashrpt');
  const descriptions = await joinCrashRpt(crash, own, companions);

  const ownFolder = `${folderOf(own)}/`;
  for (const file of companions) {
    const below = file.path.startsWith(ownFolder) ? file.path.slice(ownFolder.length) : file.path;
    const name = place ? baseName(file.path) : below;
    const attachment = { name, size: file.size, description: descriptions.get(name.toLowerCase()) };
    attach(found, attachment, () =>
      readWholeFile(file, Math.min(opening.options.unpackedBytes ?? Infinity, LIMITS.unpackedBytes)),
    );
  }
}

async function addUploadState(
  found: FoundCrash,
  place: ReportPlace,
  files: ReadonlyMap<string, BundleFile>,
): Promise<void> {
  const { summary, serverId, attempts, created, lastAttempt } = await readUploadState(place, files);
  found.uploadState = summary;
  found.crash.time ??= created;
  addDetails(found.crash, 'Crashpad', {
    'Upload state': summary,
    "Server's id": serverId,
    'Upload attempts': attempts || undefined,
    'Last attempt': lastAttempt === undefined ? undefined : new Date(lastAttempt).toISOString(),
  });
}

/** Firefox and other Mozilla programs keep a dump's annotations beside it, as one JSON object. */
function addExtraFile(crash: Crash, bytes: Uint8Array): void {
  const text = decodeText(bytes);
  const excess = jsonExcess(text);
  if (excess) throw new FormatError(`it ${excess}`);
  let extra: unknown;
  try {
    extra = JSON.parse(text);
  } catch (error) {
    throw new FormatError(messageOf(error));
  }
  for (const [name, value] of Object.entries(typeof extra === 'object' ? (extra ?? {}) : {})) {
    if (typeof value === 'string') crash.annotations.push({ name, value });
  }
  applyAnnotatedFacts(crash);
}
