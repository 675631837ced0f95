import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses, so that the site works from any folder of any host.
  base: "./",
  logLevel: "warn",
  worker: { format: "es" },
  build: { outDir: "../dist/site", emptyOutDir: true, target: "es2023", assetsInlineLimit: 0 },
});
