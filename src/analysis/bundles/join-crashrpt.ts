import { CRASHRPT_XML } from '../../dumps/bundles/companions';
import { CRASHRPT_FORMAT, CrashRptReport } from '../../dumps/bundles/crashrpt';
import { parseRegistryDump } from '../../dumps/bundles/registry-dump';
import { hasRootElement } from '../../dumps/bundles/root-element';
import { addDetails } from '../../dumps/details';
import { readWholeFile, type BundleFile } from '../../io/bundle-file';
import type { ByteSource } from '../../io/byte-source';
import { FormatError, InputError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import type { Capture } from '../../model/capture';
import { createCrash, type Crash } from '../../model/crash';
import { baseName } from '../../model/paths';
import { orWarn } from './or-warn';
import { isNamed } from './share-out';

/** For a report that came without its minidump. */
export function readLoneCrashRpt(source: ByteSource): Capture {
  try {
    const crash = createCrash(CRASHRPT_FORMAT);
    new CrashRptReport(source.read(0, LIMITS.stringBytes)).addTo(crash);
    return { crash };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new InputError(source.name, 'damaged', `it is a damaged CrashRpt description: ${error.message}`);
  }
}

/** Gives the descriptions of the report's files by lower-case name; none if this is no CrashRpt report. */
export async function joinCrashRpt(
  crash: Crash,
  own: BundleFile,
  companions: BundleFile[],
): Promise<Map<string, string | undefined>> {
  const xml = [own, ...companions].find((file) => isNamed(file, CRASHRPT_XML));
  if (!xml) return new Map();
  const report = await orWarn(
    crash,
    xml.path,
    async () => new CrashRptReport(await readWholeFile(xml, LIMITS.stringBytes)),
  );
  if (xml !== own) report?.addTo(crash);
  for (const file of companions) {
    if (!hasRootElement(await file.head(), 'registry')) continue;
    const values = await orWarn(crash, file.path, async () =>
      parseRegistryDump(await readWholeFile(file, LIMITS.stringBytes)),
    );
    addDetails(crash, `Registry (${baseName(file.path)})`, values ?? []);
  }
  return report?.fileDescriptions ?? new Map();
}
