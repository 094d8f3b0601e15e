import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import * as vscode from 'vscode';
import { answer, type Handlers, type Request } from '../protocol';

/**
 * Shows `webview/NAME/main.tsx` in a webview and answers its calls. Messages travel as JSON, so they hold no
 * bigint. A page that is not loaded misses events: let it ask for the current state when it starts.
 */
export class Page<Api, Event = never> implements vscode.Disposable {
  private subscription?: vscode.Disposable;

  constructor(
    private readonly webview: vscode.Webview,
    extensionUri: vscode.Uri,
    name: string,
    handlers: Handlers<Api>,
  ) {
    const folder = vscode.Uri.joinPath(extensionUri, 'dist', 'webview');
    webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [folder] };
    this.subscription = webview.onDidReceiveMessage(async (request: Request) =>
      this.post(await answer(handlers, request)),
    );
    webview.html = pageHtml(webview, folder, name);
  }

  emit(event: Event): void {
    this.post({ event });
  }

  dispose(): void {
    this.subscription?.dispose();
    this.subscription = undefined;
  }

  private post(message: unknown): void {
    if (this.subscription) void this.webview.postMessage(message);
  }
}

/**
 * Holds no data: a page builds all of its content as DOM nodes. The script and the styles are inlined, since a
 * webview fetches each file through a service worker and the window, and shows nothing meanwhile.
 */
function pageHtml(webview: vscode.Webview, folder: vscode.Uri, name: string): string {
  const { cspSource } = webview;
  const read = (ending: string): string =>
    readFileSync(vscode.Uri.joinPath(folder, name + ending).fsPath, 'utf8');
  const styles = read('.css').replaceAll('url("./', () => `url("${webview.asWebviewUri(folder).toString()}/`);
  const nonce = randomBytes(18).toString('base64');
  const policy = [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src ${cspSource} 'nonce-${nonce}'`,
    `font-src ${cspSource}`,
    'img-src blob:',
  ].join('; ');
  // The toolkit reads the nonce for its own styles from the second meta element.
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta property="csp-nonce" content="${nonce}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Crashscene</title>
    <style nonce="${nonce}">${styles}</style>
  </head>
  <body>
    <div id="root"></div>
    <script nonce="${nonce}">${read('.js')}</script>
  </body>
</html>`;
}
