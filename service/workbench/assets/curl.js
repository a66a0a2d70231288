// The draft as a command for a POSIX shell.
import { byId } from "./dom.js";
import { draft, layOut } from "./draft.js";
import { requireReadable } from "./editor.js";

/** The key itself is never written out. The quoted here-document keeps the shell off the JSON. */
function command(needsKey) {
  const url = new URL("v1/jobs", document.baseURI).href.replaceAll("'", "%27");
  const parts = [
    `curl '${url}'`,
    "-H 'Content-Type: application/json' -H 'Prefer: wait=30'",
    needsKey && '-H "Authorization: Bearer $KOFN_API_KEY"',
    "--data-binary @- <<'JSON'",
  ];
  return `${parts.filter(Boolean).join(" \\\n  ")}\n${layOut(draft.job)}\nJSON\n`;
}

export async function copyAsCurl(needsKey) {
  if (!requireReadable()) return;
  const box = byId("curl-text");
  box.value = command(needsKey);
  byId("curl-dialog").showModal();
  box.select();
  box.scrollTop = 0;
  try {
    await navigator.clipboard.writeText(box.value);
    byId("curl-note").textContent = "Copied to the clipboard.";
  } catch {
    // Only a secure page may write to the clipboard.
    byId("curl-note").textContent = "Press Ctrl+C to copy it.";
  }
}
