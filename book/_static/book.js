// A centred formula keeps room for its number on both sides, which a phone cannot spare.
if (window.MathJax && matchMedia("(max-width: 576px)").matches) {
  window.MathJax.chtml = { displayAlign: "left", scale: 0.92 };
}
