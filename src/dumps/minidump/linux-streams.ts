// The files of /proc and /etc that Breakpad copies into a dump.
import { CPUS } from '../../model/cpu';
import type { Crash, Field } from '../../model/crash';
import { auxvSection, parseAuxv } from '../auxv';
import { addDetails } from '../details';
import { parseProcMaps } from '../proc-maps';
import { fieldsOf, joinArguments, splitAtNuls } from '../process-text';
import type { DumpFile } from './dump-file';
import type { StreamName } from './stream-types';

const UTF8 = new TextDecoder();

export function addLinuxStreams(dump: DumpFile, crash: Crash): void {
  const textOf = (name: StreamName): string => dump.read(name, ({ data }) => UTF8.decode(data)) ?? '';
  const linesOf = (name: StreamName): string[] => textOf(name).split('\n');

  const environment = fieldsOf(splitAtNuls(textOf('LinuxEnviron')), '=');
  if (environment.length > 0) crash.process.environment = environment;
  crash.process.commandLine ??= joinArguments(splitAtNuls(textOf('LinuxCmdLine')));

  const release = fieldsOf(linesOf('LinuxLsbRelease'), '=');
  addDetails(crash, 'Distribution', release.map(withoutQuotes));

  const status = fieldsOf(linesOf('LinuxProcStatus'), ':');
  crash.process.id ??= Number(valueOf(status, 'Pid')) || undefined;
  addDetails(crash, 'Process status', status);
  addDetails(crash, 'Process limits', linesOf('LinuxLimits').slice(1).flatMap(limitOf));

  // The file repeats itself for each CPU, so the first value of each name tells all.
  const cpuInfo = fieldsOf(linesOf('LinuxCpuInfo'), ':');
  const seen = new Set(['processor']);
  crash.system.cpuDescription =
    valueOf(cpuInfo, 'model name') ?? valueOf(cpuInfo, 'Hardware') ?? crash.system.cpuDescription;
  crash.system.cpuCount ??= cpuInfo.filter(({ name }) => name === 'processor').length || undefined;
  addDetails(
    crash,
    'CPU',
    cpuInfo.filter(({ name, value }) => value !== '' && !seen.has(name) && seen.add(name)),
  );

  const { cpu } = crash.system;
  const auxv = dump.read('LinuxAuxv', (stream) => {
    const holdsMaps = parseProcMaps(UTF8.decode(stream.data)).length > 0;
    return cpu && !holdsMaps ? parseAuxv(stream, CPUS[cpu].pointerSize) : undefined;
  });
  if (auxv?.size) crash.details.push(auxvSection(auxv));
}

function valueOf(fields: Field[], wanted: string): string | undefined {
  return fields.find(({ name }) => name === wanted)?.value;
}

function withoutQuotes({ name, value }: Field): Field {
  return { name, value: /^"(.*)"$/.exec(value)?.[1] ?? value };
}

function limitOf(line: string): Field[] {
  const [name, soft, hard, unit = ''] = line.trim().split(/ {2,}/);
  return name && hard ? [{ name, value: `${soft} (at most ${hard}) ${unit}`.trim() }] : [];
}
