// The Details tab: everything that is a name and a value.
import type { Crash, Field } from '../../../model/crash';
import { hex } from '../../../model/hex';
import { baseName } from '../../../model/paths';
import { addressLabel, factsOf, longText, shortLine, timeLabel } from './labels';
import type { Entry, ListState } from './row-list';
import { maskCommandLine, maskVariable } from './secrets';

/** Longer sections start closed. */
const MOST_OPEN_FIELDS = 150;
/** A longer value is also shown whole, below the list. */
const FITS_A_ROW = 36;

interface Section {
  title: string;
  fields: (Field & { masked?: string })[];
}

export function detailEntries(crash: Crash, state: ListState): Entry[] {
  return sectionsOf(crash).flatMap(({ title, fields }, sectionIndex) => {
    const key = `section:${sectionIndex}`;
    const rows = fields.flatMap(({ name, value, masked }, index): Entry[] => {
      const fieldKey = `field:${sectionIndex}:${index}`;
      const secret = masked === undefined ? undefined : state.isOpen(fieldKey) ? 'revealed' : 'masked';
      const shown = secret === 'masked' ? (masked ?? '') : value;
      if (!state.matches(title, name, shown)) return [];
      return [
        {
          key: fieldKey,
          row: () => ({
            kind: 'field',
            key: fieldKey,
            depth: 1,
            name: shortLine(name),
            value: shortLine(shown),
            secret,
          }),
          inspect: () =>
            shown.length > FITS_A_ROW || shown.includes('\n')
              ? { title: longText(name), text: longText(shown) }
              : undefined,
        },
      ];
    });
    if (rows.length === 0) return [];
    const expanded = state.isOpen(key, state.filtering || fields.length <= MOST_OPEN_FIELDS);
    const description = expanded ? undefined : rows.length.toLocaleString('en');
    const heading: Entry = {
      key,
      row: () => ({ kind: 'heading', key, label: shortLine(title), description, expanded }),
    };
    return expanded ? [heading].concat(rows) : [heading];
  });
}

function sectionsOf(crash: Crash): Section[] {
  const { reason, system, process } = crash;
  const commandLine = factsOf({ 'Command line': process.commandLine });
  const own: Section[] = [
    {
      title: 'Crash',
      fields: factsOf({
        Type: reason?.type,
        Message: reason?.message,
        Assertion: reason?.assertion,
        Address: addressLabel(crash, reason?.address),
        Code: reason?.code === undefined ? undefined : reason.code < 256 ? reason.code : hex(reason.code),
        Parameters: reason?.parameters?.map((parameter) => hex(parameter)).join(', '),
        Time: timeLabel(crash.time),
        Format: crash.format,
      }),
    },
    {
      title: 'Annotations',
      fields: crash.annotations.map(({ name, value, module }) => ({
        name: module ? `${name} (${baseName(module)})` : name,
        value,
      })),
    },
    {
      title: 'System',
      fields: factsOf({
        'Operating system': system.os,
        Version: system.osVersion,
        Architecture: system.cpu,
        Processor: system.cpuDescription,
        Processors: system.cpuCount,
      }),
    },
    {
      title: 'Process',
      fields: [
        ...factsOf({
          Product: crash.product,
          Version: crash.version,
          Id: process.id,
          Started: timeLabel(process.startTime),
        }),
        ...commandLine.map((field) => ({ ...field, masked: maskCommandLine(field.value) })),
      ],
    },
    {
      title: 'Environment',
      fields: (process.environment ?? []).map((field) => ({
        ...field,
        masked: maskVariable(field.name, field.value),
      })),
    },
  ];
  // A format's section with the title of one of ours continues it.
  const further = crash.details.filter(({ title, fields }) => {
    const section = own.find((each) => each.title === title);
    if (section) section.fields = section.fields.concat(fields);
    return !section;
  });
  return [...own, ...further];
}
