import { join } from "node:path";
import { defineConfig, normalizePath } from "vite";
import { writeManual } from "../scripts/manual.js";
import { pageFiles, sharedMarkup } from "../scripts/pages.js";
import { root } from "../scripts/shell.js";

const EMBED = normalizePath(join(root, "www", "embed.js"));

writeManual();

/**
 * The manual's images lie outside www/, where `npm start` would not look for them.
 * @type {import("vite").Plugin}
 */
const manualImages = {
  name: "manual-images",
  configureServer({ middlewares }) {
    middlewares.use((request, _, next) => {
      if (/^\/docs\/images\/[\w-]+\.\w+$/.test(request.url ?? "")) {
        request.url = normalizePath(`/@fs/${root}${request.url}`);
      }
      next();
    });
  },
};

export default defineConfig({
  // Relative addresses, so that the site works from any folder of any host.
  base: "./",
  logLevel: "warn",
  plugins: [sharedMarkup(), manualImages],
  worker: { format: "es" },
  build: {
    outDir: "../dist/site",
    emptyOutDir: true,
    target: "es2023",
    // The first browsers with light-dark(), which cannot be rewritten for older ones.
    cssTarget: ["chrome123", "firefox120", "safari17.5"],
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    rolldownOptions: {
      input: [...pageFiles(), EMBED],
      // Other people's pages name this one.
      output: {
        entryFileNames: (chunk) =>
          chunk.facadeModuleId === EMBED ? "embed.js" : "assets/[name]-[hash].js",
      },
    },
  },
});
