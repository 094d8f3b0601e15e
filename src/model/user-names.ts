const HOME_FOLDER =
  /((?:[\\/]|^)(?:home|users|documents and settings|mnt[\\/][a-z][\\/]users|(?:run[\\/])?media)[\\/]{1,2})(?:[^\\/:*?"'<>|\r\n]{1,64}(?=[\\/])|[^\\/\s"']{1,64})/gi;

/** `/home/ada/src/a.c` becomes `/home/<user>/src/a.c`, or has what `standIn` makes of the name. */
export function withoutUserNames(text: string, standIn: (name: string) => string = () => '<user>'): string {
  return text.replace(
    HOME_FOLDER,
    (path: string, folder: string) => folder + standIn(path.slice(folder.length)),
  );
}
