// Package slim holds small stand-ins for what transfer, wire and manifest import.
// Only the page's wasm is built with them, since the real packages would make it
// several times as large. The tests here hold each to the package that it stands for.
package slim
