/** Whether `name` makes a file of its own in the folder, on any OS. */
export function isReportName(name: string): boolean {
  return /^\w[\w.-]{0,99}$/.test(name) && !/^index$|^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i.test(name);
}
