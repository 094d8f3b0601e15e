import { isDeviceName } from '../../model/paths';

/** Whether `name` makes a file of its own in the folder, on any OS. */
export function isReportName(name: string): boolean {
  return /^\w[\w.-]{0,99}$/.test(name) && !/^index$/i.test(name) && !isDeviceName(name);
}
