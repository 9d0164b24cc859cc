// media-chrome builds its controls from strings of HTML, which the page's policy forbids. This lets
// through what goes into a shadow root, of which the page has none of its own, or into a document
// that is never shown. Anywhere else only the library's bare slots and boxes pass.

const bare = /<\/?(slot|div)( (name|id|part)="[\w-]+")*>/g;

window.trustedTypes?.createPolicy("default", {
  createHTML: (html, _type, sink) => (/^(ShadowRoot|DOMParser) /.test(sink) || !html.replace(bare, "").includes("<") ? html : null),
});
