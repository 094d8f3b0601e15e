import * as vscode from 'vscode';

const FIRST_PAGE = 'getting-started.md';

interface Page extends vscode.QuickPickItem {
  file: string;
}

/** Shows `wanted`, the name of a page without its ending, or else the page that the user picks. */
export async function openManual(folder: vscode.Uri, wanted?: unknown): Promise<void> {
  const pages = await pagesIn(folder);
  const page =
    pages.find(({ file }) => file.replace(/\.md$/, '') === wanted) ??
    (await vscode.window.showQuickPick(pages, {
      title: "Crashscene's manual",
      placeHolder: 'Pick a page',
      matchOnDetail: true,
    }));
  if (page)
    await vscode.commands.executeCommand('markdown.showPreview', vscode.Uri.joinPath(folder, page.file));
}

async function pagesIn(folder: vscode.Uri): Promise<Page[]> {
  const files = (await vscode.workspace.fs.readDirectory(folder)).map(([name]) => name);
  const pages = await Promise.all(
    files.filter((file) => file.endsWith('.md')).map((file) => pageOf(folder, file)),
  );
  const isFirst = ({ file }: Page): number => Number(file === FIRST_PAGE);
  return pages.sort((a, b) => isFirst(b) - isFirst(a) || a.label.localeCompare(b.label));
}

async function pageOf(folder: vscode.Uri, file: string): Promise<Page> {
  const text = new TextDecoder().decode(
    await vscode.workspace.fs.readFile(vscode.Uri.joinPath(folder, file)),
  );
  const [label = file, ...sections] = Array.from(text.matchAll(/^##? (.+)/gm), ([, heading]) => heading);
  return { file, label, detail: sections.join(' · ').replaceAll('`', '') };
}
