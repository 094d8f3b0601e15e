// Reads multipart/form-data, with its files going straight to disk.
import { Busboy } from '@fastify/busboy';
import type { Readable, Writable } from 'node:stream';
import { messageOf } from '../io/errors';
import { LIMITS } from '../io/limits';
import type { Field } from '../model/crash';
import { Refusal } from './refusal';
import type { StagedFile, Staging } from './storage/staging';

// Crashpad never sends a report again, so what is past these is left out, and the rest kept.
const PART_LIMITS = { fields: LIMITS.formFields, fieldSize: LIMITS.formFieldBytes, files: LIMITS.formFiles };

interface FormFile extends StagedFile {
  field: string;
  name: string;
}

/** Parts are added as they arrive, so that after a failure those before it tell who the client is. */
export class Form {
  readonly fields: Field[] = [];
  files: FormFile[] = [];

  value(name: string): string | undefined {
    return this.fields.find((field) => field.name === name)?.value;
  }

  async read(body: AsyncIterable<Buffer>, contentType: string, staging: Staging): Promise<void> {
    const streams: Readable[] = [];
    const writes: Promise<FormFile>[] = [];
    let room: number = LIMITS.formFieldsBytes;
    let diskFailure: unknown;
    try {
      const parser = new Busboy({
        headers: { 'content-type': contentType },
        limits: PART_LIMITS,
      });
      parser.on('field', (name = '', value) => {
        if (name.length + value.length > room) return;
        room -= name.length + value.length;
        this.fields.push({ name: name.slice(0, 255), value });
      });
      parser.on('file', (field = '', stream, name) => {
        let isBroken = false;
        streams.push(stream.on('error', () => (isBroken = true)));
        const write = staging
          .write(stream.iterator({ destroyOnReturn: false }))
          .then((file) => ({ ...file, field, name: name || field }));
        writes.push(write);
        write.catch((error: Error) => {
          if (!isBroken) diskFailure ??= error;
          parser.destroy(error);
        });
      });
      await feed(parser, withoutEpilogue(body, contentType));
      this.files = await Promise.all(writes);
    } catch (error) {
      const failure =
        diskFailure ??
        (error instanceof Refusal
          ? error
          : new Refusal(400, `The form is cut off or damaged: ${messageOf(error)}.`));
      for (const stream of streams) stream.destroy(new Error('the form has failed'));
      await Promise.allSettled(writes);
      throw failure as Error;
    }
  }
}

/** What `pipeline` does, without the tenth of a small upload's time that it takes to set up. */
async function feed(parser: Writable, body: AsyncIterable<Buffer>): Promise<void> {
  const finished = new Promise<void>((resolve, reject) => parser.on('finish', resolve).on('error', reject));
  const writing = (async () => {
    for await (const chunk of body) {
      if (parser.destroyed) return;
      await Promise.race([finished, new Promise((resolve) => parser.write(chunk, resolve))]);
    }
    parser.end();
  })();
  await Promise.all([finished, writing]);
}

/** Busboy would begin the parts that follow the closing delimiter, and wait for their ends for ever. */
async function* withoutEpilogue(body: AsyncIterable<Buffer>, contentType: string): AsyncGenerator<Buffer> {
  const [, quoted, bare] = /;\s*boundary=(?:"([^"]*)"|([^;\s]*))/i.exec(contentType) ?? [];
  const closing = Buffer.from(`\r\n--${quoted ?? bare}--`);
  let before = Buffer.from('\r\n');
  let isClosed = false;
  // The rest is still read, since a checksum may come at its end.
  for await (const chunk of body) {
    if (isClosed) continue;
    const across = Buffer.concat([before, chunk.subarray(0, closing.length)]).indexOf(closing);
    const start = across < 0 ? chunk.indexOf(closing) : across - before.length;
    isClosed = across >= 0 || start >= 0;
    before = Buffer.concat([before, chunk.subarray(-closing.length)]).subarray(-closing.length);
    yield isClosed ? chunk.subarray(0, start + closing.length) : chunk;
  }
}
