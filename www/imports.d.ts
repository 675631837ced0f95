// What Vite makes of an import with a query: the file's text, or a worker's address.
declare module "*?raw" {
  const text: string;
  export default text;
}
declare module "*?inline" {
  const text: string;
  export default text;
}
declare module "*?worker&url" {
  const address: string;
  export default address;
}

interface ImportMeta {
  env: { PROD: boolean };
}
