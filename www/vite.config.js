import { defineConfig } from "vite";
import { pageFiles, sharedMarkup } from "../scripts/pages.js";

export default defineConfig({
  // Relative addresses, so that the site works from any folder of any host.
  base: "./",
  logLevel: "warn",
  plugins: [sharedMarkup()],
  worker: { format: "es" },
  build: {
    outDir: "../dist/site",
    emptyOutDir: true,
    target: "es2023",
    // The first browsers with light-dark(), which cannot be rewritten for older ones.
    cssTarget: ["chrome123", "firefox120", "safari17.5"],
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    rolldownOptions: { input: pageFiles() },
  },
});
