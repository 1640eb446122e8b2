// A centred formula keeps room for its number on both sides, which a phone cannot spare.
if (window.MathJax && matchMedia("(max-width: 576px)").matches) {
  window.MathJax.chtml = { displayAlign: "left", scale: 0.92 };
}

// Name the file that tools/downloads.py put in the download button.
addEventListener("DOMContentLoaded", () => {
  const page = location.pathname.split("/").pop().replace(/\.html$/, "") || "index";
  for (const link of document.querySelectorAll("a.btn-download-source-button")) {
    link.download = page + link.textContent.trim();
    link.removeAttribute("target");
  }
});
