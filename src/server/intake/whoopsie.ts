// Ubuntu's whoopsie: first the fields of an apport report as BSON, then its core if the reply asks for it.
import { deserialize } from 'bson';
import { pipeline } from 'node:stream';
import { createGzip } from 'node:zlib';
import { apportCoreChunks } from '../../io/apport-core';
import { FormatError } from '../../io/errors';
import { openFile } from '../../io/file-source';
import type { Field } from '../../model/crash';
import { baseName } from '../../model/paths';
import { bodyOf, bounded, smallBodyOf } from '../body';
import { requeue } from '../processing/queue';
import { Refusal } from '../refusal';
import type { Services, WebContext } from '../services';
import type { Queries } from '../storage/database';
import type { StagedFile, Staging } from '../storage/staging';

const LONGEST_ANNOTATION = 1000;
const MOST_ANNOTATIONS = 200;

export async function submitWhoopsie(c: WebContext, services: Services, staging: Staging): Promise<Response> {
  const fields = fieldsOf(await smallBodyOf(c.env.incoming, services.limits));
  const valueOf = (wanted: string): string | undefined => fields.find(({ name }) => name === wanted)?.value;
  const type = valueOf('ProblemType');
  if (!type) throw new Refusal(400, 'The report has no ProblemType.');
  if (type === 'KernelCrash') throw new Refusal(400, 'Kernel crashes are not taken.');
  const file = await staging.write([Buffer.from(apportText(fields))]);
  const [packageName, version] = valueOf('Package')?.split(' ') ?? [];
  const annotations = fields.filter(
    ({ value }) => value.length <= LONGEST_ANNOTATION && !value.includes('\n'),
  );
  const { id } = await services.reports.accept({
    protocol: 'whoopsie',
    file: { ...file, name: 'report.crash' },
    fields: [
      { name: 'system_id', value: c.req.param('system') ?? '' },
      ...annotations.slice(0, MOST_ANNOTATIONS),
    ],
    product: baseName(valueOf('ExecutablePath') ?? '') || packageName,
    // Apport writes "(not installed)" there too.
    version: /^\d/.test(version ?? '') ? version : undefined,
    os: 'Linux',
    identity: file.sha256,
    addressSignature: valueOf('StacktraceAddressSignature')?.trim(),
  });
  // A repeat gets the same answer, not daisy's 409, which older clients would retry for ever.
  return c.text(`${id} ${(await lacksCore(services.storage.database.queries, id)) ? 'CORE' : 'OOPSID'}`);
}

export async function submitCore(c: WebContext, services: Services, staging: Staging): Promise<Response> {
  const { database, files } = services.storage;
  const { id = '', system } = c.req.param();
  const report = await database.queries
    .selectFrom('reports')
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirst();
  const address = report?.address_signature;
  if (!address || report.user_hash !== services.privacy.userHash(system)) {
    throw new Refusal(400, 'No core was asked for under that id.');
  }
  const field = await staging.write(asApportField(bodyOf(c.env.incoming, services.limits)));
  if (!(await lacksCore(database.queries, id))) return c.text(id);
  const core = await repackCore(field, services.limits.unpackedBytes, staging);
  const fileId = await files.put(core);
  const isFirst = await database.change(async (tx) => {
    if (!(await lacksCore(tx, id))) return false;
    await tx.insertInto('cores').values({ address_signature: address, report_id: id }).execute();
    await tx
      .insertInto('files')
      .values({
        id: fileId,
        report_id: id,
        position: -1,
        name: 'core.gz',
        size: core.size,
        received: report.received,
      })
      .execute();
    await requeue(tx, (eb) => eb('report_id', '=', id));
    return true;
  });
  if (!isFirst) await files.remove([fileId]);
  return c.text(id);
}

function fieldsOf(bson: Buffer): Field[] {
  try {
    return Object.entries<unknown>(deserialize(bson, { validation: { utf8: false } })).flatMap(
      ([name, value]) =>
        typeof value === 'string' && /^[\w.-]{1,200}$/.test(name) && name !== 'CoreDump'
          ? { name, value }
          : [],
    );
  } catch {
    throw new Refusal(400, 'The body is not valid BSON.');
  }
}

/** The report as apport had written it, so that it opens in the editor. */
function apportText(fields: Field[]): string {
  const place = ({ name }: Field): string => (name === 'ProblemType' ? '' : name);
  return fields
    .toSorted((a, b) => (place(a) < place(b) ? -1 : 1))
    .map(({ name, value }) =>
      value.includes('\n') ? `${name}:\n ${value.replaceAll('\n', '\n ')}\n` : `${name}: ${value}\n`,
    )
    .join('');
}

async function lacksCore(queries: Queries, id: string): Promise<boolean> {
  const row = await queries
    .selectFrom('reports')
    .leftJoin('cores', 'cores.address_signature', 'reports.address_signature')
    .select('reports.id')
    .where('reports.id', '=', id)
    .where('reports.address_signature', 'is not', null)
    .where('cores.report_id', 'is', null)
    .executeTakeFirst();
  return row !== undefined;
}

/** The client sends the field's lines without their leading blanks. Some send the mark "base64" before them. */
async function* asApportField(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let start: string | undefined = '';
  for await (const chunk of body) {
    let text = chunk.toString('latin1');
    if (start !== undefined) {
      if ((start += text).length < 16) continue;
      [text, start] = [`CoreDump: base64\n${start.replace(/^\s*base64\s/, '')}`, undefined];
    }
    yield Buffer.from(text.replaceAll('\n', '\n '), 'latin1');
  }
}

/** Unpacks the core to check it, and stores it with gzip, since cores are mostly zeros. */
async function repackCore({ path }: StagedFile, limit: number, staging: Staging): Promise<StagedFile> {
  const source = openFile(path);
  async function* core(): AsyncGenerator<Uint8Array> {
    let size = 0;
    for await (const chunk of bounded(apportCoreChunks(source), 'The unpacked core', limit)) {
      size += chunk.length;
      yield chunk;
    }
    if (size === 0) throw new Refusal(400, 'The core is empty.');
  }
  try {
    return await staging.write(pipeline(core(), createGzip({ level: 1 }), () => {}));
  } catch (error) {
    throw error instanceof FormatError ? new Refusal(400, `The report is damaged: ${error.message}.`) : error;
  } finally {
    source.close();
  }
}
