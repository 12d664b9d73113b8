// Saves any figure as it stands, as SVG or PNG.
const PNG_SCALE = 4; // about 380 dots per inch at the size on screen
const NOT_IN_XML = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|\p{Surrogate}/gu;

const markupOf = (drawing) => new XMLSerializer().serializeToString(drawing).replace(NOT_IN_XML, "\ufffd");

function download(blob, name) {
  const address = URL.createObjectURL(blob);
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

async function asPng(drawing) {
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(markupOf(drawing))}` });
  await image.decode();
  const canvas = html("canvas", { width: image.width * PNG_SCALE, height: image.height * PNG_SCALE });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

const asSvg = (drawing) => new Blob([markupOf(drawing)], { type: "image/svg+xml" });

function addSaveButtons(figure) {
  const save = async (suffix, convert) => {
    const name = figure.querySelector("h3").textContent.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-");
    download(await convert(figure.querySelector("svg")), `${name.replace(/^-|-$/g, "") || "figure"}.${suffix}`);
  };
  const buttons = Object.entries({ SVG: asSvg, PNG: asPng }).map(([format, convert]) =>
    html("button", { "aria-label": `Save as ${format}`, click: () => save(format.toLowerCase(), convert) }, format),
  );
  figure.querySelector("header").append(html("span", { class: "save" }, buttons));
}
