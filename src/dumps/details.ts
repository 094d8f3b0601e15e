import type { Crash, Field } from '../model/crash';

type Values = Record<string, string | number | undefined>;

/** Adds to the section of that title. Empty values are left out, and so is a section with none. */
export function addDetails(crash: Crash, title: string, content: Field[] | Values): void {
  const fields = Array.isArray(content)
    ? content
    : Object.entries(content).flatMap(([name, value]) =>
        value === undefined || value === '' ? [] : { name, value: String(value) },
      );
  if (fields.length === 0) return;
  const section = crash.details.find((existing) => existing.title === title);
  if (section) section.fields = [...section.fields, ...fields];
  else crash.details.push({ title, fields });
}
