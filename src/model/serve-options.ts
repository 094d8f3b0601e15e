/** What `crashscene serve` hands to the server, which is a bundle of its own. */
export interface ServeOptions {
  host: string;
  port: number;
  data: string;
  database?: string;
  config?: string;
}

export interface ServerBundle {
  /** Resolves when the server has been told to stop, and has. */
  serve(options: ServeOptions): Promise<void>;
}
