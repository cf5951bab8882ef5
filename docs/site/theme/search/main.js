// Replaces MkDocs' search script, which cannot run in a page that is opened from the disk.
const resultList = document.getElementById("mkdocs-search-results");

function loadScript(name, then) {
  document.body.append(Object.assign(document.createElement("script"), { src: `search/${name}`, onload: then }));
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// search_index.js calls this with every section of the manual.
function showSearch({ docs }) {
  const pages = new Map(docs.map((doc) => [doc.location, doc.title]));
  const sections = docs.filter((doc) => doc.location.includes("#"));
  const index = lunr(function () {
    this.field("title", { boost: 5 });
    this.field("text");
    sections.forEach((section, id) => this.add({ ...section, id }));
  });
  const box = document.getElementById("mkdocs-search-query");

  function show() {
    // Words alone, since lunr would take a colon or a dash for its own syntax.
    const words = box.value.replace(/[^\p{L}\p{N}_]+/gu, " ").trim();
    const found = (words ? index.search(words) : []).slice(0, 30).map(({ ref }) => {
      const { location, title, text } = sections[ref];
      const page = pages.get(location.split("#")[0]);
      const link = element("a", { href: location }, page === title ? title : `${page}: ${title}`);
      return element("article", {}, element("h3", {}, link), element("p", {}, text.slice(0, 200)));
    });
    resultList.replaceChildren(...(found.length ? found : [element("p", {}, "Nothing was found.")]));
  }

  box.value = new URLSearchParams(window.location.search).get("q") ?? "";
  box.addEventListener("input", show);
  show();
}

if (resultList) loadScript("lunr.js", () => loadScript("search_index.js"));
