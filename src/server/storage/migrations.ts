// Each entry takes the database from one version to the next. A released entry must never change.
import { sql, type Kysely } from 'kysely';
import type { Tables } from './tables';

export type Dialect = 'sqlite' | 'postgres';

/** Any number will do, as long as all servers use the same. */
const MIGRATION_LOCK = 0x63726173;

const MIGRATIONS: ((dialect: Dialect) => string)[] = [
  (dialect) => {
    // Ids are compared byte by byte. SQLite stores rows by their number only if its type is spelled `integer`.
    const [id, number, bytes] =
      dialect === 'postgres' ? ['text collate "C"', 'bigint', 'bytea'] : ['text', 'integer', 'blob'];
    return `
      create table clock (revision bigint not null);
      insert into clock values (0);
      create table settings (name ${id} primary key, value text not null);
      create table tokens (
        id ${id} primary key, hash ${id} not null unique, name text not null, scope text not null,
        created bigint not null, revoked bigint);
      create table reports (
        id ${id} primary key, digest ${id} not null, protocol text not null, received bigint not null,
        state text not null, reason text, product text, version text, os text, user_hash text,
        annotations text not null, missing_symbols text not null, address_signature ${id});
      create index reports_by_digest on reports (digest);
      create index reports_set_aside on reports (received) where state = 'set-aside';
      create index reports_by_address on reports (address_signature) where address_signature is not null;
      create table files (
        id ${id} primary key, report_id ${id} not null, position integer not null, name text not null,
        size bigint not null, received bigint not null);
      create index files_by_report on files (report_id);
      create index files_by_age on files (received, size);
      create table file_chunks (
        file_id ${id} not null, position integer not null, bytes ${bytes} not null,
        primary key (file_id, position));
      create table queue (
        report_id ${id} primary key, priority integer not null, queued bigint not null, due bigint not null,
        claim text, attempts integer not null, failures integer not null);
      create index queue_by_turn on queue (priority, queued);
      create table cores (address_signature ${id} primary key, report_id ${id} not null);
      create table crashes (
        number ${number} primary key, report_id ${id} not null unique, revision bigint not null,
        signature bigint not null, traits bigint not null, user_number bigint not null, time bigint not null);
      create index crashes_by_revision on crashes (revision, number);
      create table signatures (
        number ${number} primary key, id ${id} not null unique, top_frame_id text not null,
        created bigint not null, revision bigint not null, stack text not null, stack_time bigint not null);
      create index signatures_by_revision on signatures (revision, number);
      create table traits (number ${number} primary key, value ${id} not null unique);
      create table users (number ${number} primary key, value ${id} not null unique);
      create table triage (
        kind text not null, id ${id} not null, value text not null, revision bigint not null,
        primary key (kind, id));
      create index triage_by_revision on triage (revision);
      create table regroupings (from_id ${id} not null, to_id ${id} not null, primary key (from_id, to_id));
      create table symbols (
        sha256 ${id} primary key, file_id ${id} not null unique, name text not null, size bigint not null,
        format text not null, contents text not null, revision bigint not null);
      create index symbols_by_revision on symbols (revision);
      create table symbol_keys (
        key ${id} not null, sha256 ${id} not null, refers integer not null, primary key (key, sha256));
      create index symbol_keys_by_file on symbol_keys (sha256);
      create table wanted_symbols (key ${id} not null, report_id ${id} not null, primary key (key, report_id));
      create index wanted_symbols_by_report on wanted_symbols (report_id);
      create table symbol_uploads (hash ${id} primary key, created bigint not null, result text);
      create table announcements (
        hook ${id} not null, key ${id} not null, body text not null, due bigint, attempts integer not null,
        primary key (hook, key));
      create index announcements_by_due on announcements (due) where due is not null`;
  },
];

/** All or nothing, and by one server at a time. */
export function migrate(db: Kysely<Tables>, dialect: Dialect): Promise<void> {
  return db.transaction().execute(async (tx) => {
    if (dialect === 'postgres') await sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(tx);
    await sql`create table if not exists schema_versions (version integer primary key)`.execute(tx);
    const done = (await tx.selectFrom('schema_versions').selectAll().execute()).length;
    if (done > MIGRATIONS.length) throw new Error(`its format version ${done} needs a newer Crashscene`);
    for (const [index, migration] of MIGRATIONS.slice(done).entries()) {
      for (const statement of migration(dialect).split(';')) await sql.raw(statement).execute(tx);
      await tx
        .insertInto('schema_versions')
        .values({ version: done + index + 1 })
        .execute();
    }
  });
}
