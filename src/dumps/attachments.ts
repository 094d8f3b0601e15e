import type { Capture } from '../model/capture';
import type { Attachment } from '../model/crash';

/** Lists an attachment and lets `capture.readAttachment` reach it, beside those that are there already. */
export function attach(capture: Capture, attachment: Attachment, read: () => Promise<Uint8Array>): void {
  capture.crash.attachments.push(attachment);
  let readers = READERS.get(capture);
  if (!readers) {
    const [own, earlier] = [new Map<number, typeof read>(), capture.readAttachment];
    READERS.set(capture, (readers = own));
    capture.readAttachment = (index) =>
      own.get(index)?.() ?? earlier?.(index) ?? Promise.reject(new RangeError(`No attachment ${index}`));
  }
  readers.set(capture.crash.attachments.length - 1, read);
}

const READERS = new WeakMap<Capture, Map<number, () => Promise<Uint8Array>>>();
