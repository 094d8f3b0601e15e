import { onTestFinished } from 'vitest';
import { openCrashFile, readCrashes, type CrashFile } from '../../src/analysis/open-crash-file';
import { sourceOfBytes } from '../../src/io/byte-source';
import type { Capture } from '../../src/model/capture';

function closedAfterTest(file: CrashFile) {
  onTestFinished(() => file.close());
  return file.captures;
}

export const openPath = async (path: string) => closedAfterTest(await openCrashFile(path));

export const openBytes = async (bytes: Uint8Array, name = 'report') =>
  closedAfterTest(await readCrashes(sourceOfBytes(name, bytes)));

export async function attachmentText(capture: Capture, name: string) {
  const index = capture.crash.attachments.findIndex((attachment) => attachment.name === name);
  return Buffer.from(await capture.readAttachment!(index)).toString();
}
