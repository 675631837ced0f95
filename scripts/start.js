// `npm start`: builds what is missing and serves the playground on loopback.
import { join } from "node:path";
import { installNodePackages, root } from "./shell.js";
import { buildWasm } from "./wasm.js";

installNodePackages();
await buildWasm({ release: false });

const { createServer } = await import("vite");
const port = Number(process.env.PORT ?? 5173);
const server = await createServer({ root: join(root, "www"), server: { host: "127.0.0.1", port } });
await server.listen();
console.log(`\nsafestep is running at ${server.resolvedUrls?.local[0]}`);
