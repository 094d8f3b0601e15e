import type { Field } from './crash';

/** Something that the program noted before it crashed. */
export interface Breadcrumb {
  /** Milliseconds since 1970, UTC. */
  time?: number;
  category?: string;
  level?: string;
  message: string;
}

/** For a crash's details or annotations. The numbers keep the order where fields are sorted by name. */
export function breadcrumbFields(breadcrumbs: readonly Breadcrumb[]): Field[] {
  const digits = String(breadcrumbs.length).length;
  return breadcrumbs.map(({ time, category, level, message }, index) => ({
    name: `breadcrumb ${String(index + 1).padStart(digits, '0')}`,
    value: [time !== undefined && new Date(time).toISOString(), level, category && `[${category}]`, message]
      .filter(Boolean)
      .join(' '),
  }));
}
