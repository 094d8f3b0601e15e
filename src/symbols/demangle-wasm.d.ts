// The package's own entry point imports its wasm as a module, which Node 20 cannot do.
declare module 'gecko-profiler-demangle/index_bg.wasm' {
  const bytes: Uint8Array;
  export default bytes;
}
