// Reads multipart/form-data, with its files going straight to disk.
import { Busboy } from '@fastify/busboy';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '../io/errors';
import type { Field } from '../model/crash';
import { MEGABYTE } from './config';
import { Refusal } from './refusal';
import type { StagedFile, Staging } from './storage/staging';

// Crashpad never sends a report again, so what is past these is left out, and the rest kept.
const LIMITS = { fields: 2000, fieldSize: 64 * 1024 };
const ALL_FIELDS_LENGTH = MEGABYTE;
const MOST_FILES = 200;

export interface FormFile extends StagedFile {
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

  async read(body: AsyncIterable<Uint8Array>, contentType: string, staging: Staging): Promise<void> {
    const streams: Readable[] = [];
    const writes: Promise<FormFile>[] = [];
    let room = ALL_FIELDS_LENGTH;
    let diskFailure: unknown;
    try {
      const parser = new Busboy({
        headers: { 'content-type': contentType },
        limits: { ...LIMITS, files: MOST_FILES },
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
      await pipeline(Readable.from(body, { objectMode: false }), parser);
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
